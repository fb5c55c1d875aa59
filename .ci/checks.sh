# shellcheck shell=bash
# For the checks that are scripts: each one is named and counted.

passed=0 failed=0 retries=0
starved='"status":"unjudged".*"starved":true'

# expect NAME COMMAND...
expect() {
  local name=$1
  shift
  if "$@"; then
    passed=$((passed + 1))
    echo "ok: $name"
  else
    failed=$((failed + 1))
    echo "FAILED: $name"
    cat "${output:-/dev/null}"
  fi
}

# was_only_starved FILE...: whether the records have a test that is unjudged as starved, and none that is an error.
was_only_starved() { grep -qs "$starved" "$@" /dev/null && ! grep -qs '"status":"error"' "$@" /dev/null; }

note_retry() {
  retries=$((retries + 1))
  echo "retried, since $1"
}

# exits STATUS COMMAND... keeps what the command prints in the file $output. A hypervisor can take this machine's CPUs
# for a while, so a command that should pass runs again if it was only starved, by the records that it wrote under this
# folder.
exits() {
  local status try files
  for try in {1..10}; do
    status=0
    touch "$scratch/start"
    "${@:2}" > "$output" 2>&1 || status=$?
    mapfile -d '' files < <(find . -name '*.jsonl' -newer "$scratch/start" -print0)
    if (($1 != 0 || status != 3 || try == 10)) || ! was_only_starved "${files[@]}"; then break; fi
    note_retry "it was starved"
  done
  ((status == $1))
}

# all_are STATUSES COMMAND... is for a run too long to repeat: only its starved tests run again. In the end each test must
# have a status that matches. $output has what the first run printed.
all_are() {
  local status try records=$scratch/records.jsonl printed=$output again=()
  for try in {1..10}; do
    ((try == 1)) || note_retry "these were starved: ${again[*]#--only=}"
    status=0
    rm -f "$records"
    "${@:2}" "${again[@]}" --out "$records" > "$printed" 2>&1 || status=$?
    ((status == 0 || status == 3)) && grep -q '"type":"test"' "$records" || return
    grep -q '"type":"summary".*"interrupted":false' "$records" || return
    if grep '"type":"test"' "$records" | grep -v "$starved" | grep -vE "\"status\":\"($1)\"" | cut -c -500 | grep .; then
      return 1
    fi
    mapfile -t again < <(grep "$starved" "$records" | sed -E 's/.*,"hash":"([^"]*)","status".*/--only=\1/')
    ((${#again[@]} > 0)) || return 0
    printed=$scratch/retry
  done
  return 1
}

said() { grep -qE -- "$1" "$output"; }

eventually() {
  for _ in {1..600}; do
    "$@" 2> /dev/null && return
    sleep 0.1
  done
  return 1
}

# Moves into a folder that goes away at the end. Its name is one that careless quoting would break.
enter_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  output=$scratch/output
  mkdir "$scratch/a b;'\$(c)é"
  cd "$scratch/a b;'\$(c)é" || exit
}

conclude() {
  echo "$passed passed, $failed failed, $retries retried"
  ((failed == 0 && passed > 0))
}
