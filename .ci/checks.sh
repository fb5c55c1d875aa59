# shellcheck shell=bash
# For the checks that are scripts: each one is named and counted.

passed=0 failed=0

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

# exits STATUS COMMAND... keeps what the command prints in the file $output.
exits() {
  local status=0
  "${@:2}" > "$output" 2>&1 || status=$?
  ((status == $1))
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
  echo "$passed passed, $failed failed"
  ((failed == 0 && passed > 0))
}
