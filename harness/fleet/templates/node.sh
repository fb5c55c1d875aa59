# shellcheck shell=sh
# What a node runs, from its standard input: sh -s -- SEED BUDGET DEADLINE [OPTION...]
# The budget is in milliseconds. So is the deadline, since 1970, or it is 0 where the start cannot have been delayed.
# A call of `run` follows this text. It has the pack's name in front of those arguments, and the program,
# its libraries and the pack as its input.

refuse() {
  echo "weakspot: $*" >&2
  exit 3
}

# The first place that can be written to, and is not mounted noexec.
make_folder() {
  for parent in "${TMPDIR:-/tmp}" /tmp /var/tmp /dev/shm "$HOME"; do
    # A node that lost power could not clean up.
    find "$parent" -maxdepth 1 -name 'weakspot-node.*' -user "$(id -u)" -mtime +2 -exec rm -rf {} + 2> /dev/null
    folder=$(mktemp -d "$parent/weakspot-node.XXXXXX" 2> /dev/null) || continue
    folder=$(cd "$folder" && pwd)
    echo > "$folder/probe" && chmod +x "$folder/probe" && "$folder/probe" 2> /dev/null && return
    rm -rf "$folder"
  done
  refuse "there is no folder to run from; set TMPDIR"
}

run() {
  pack=$1 seed=$2 budget=$3 deadline=$4 folder=
  shift 4
  trap 'rm -rf "$folder"' EXIT
  trap 'exit 3' HUP INT TERM PIPE
  make_folder
  base64 -d | tar -xzf - -C "$folder" || refuse "cannot unpack into $folder"

  # The copy of the program, unless this node cannot run it. Then it needs its own.
  if LD_LIBRARY_PATH=$folder/program "$folder/program/weakspot" --version > /dev/null 2>&1; then
    export LD_LIBRARY_PATH="$folder/program" PATH="$folder/program:$PATH"
  elif ! command -v weakspot > /dev/null; then
    refuse "the copied program does not run on this $(uname -m) node; install weakspot here"
  fi

  left=$((deadline - $(date +%s%3N)))
  [ "$deadline" = 0 ] || [ "$left" -gt "$budget" ] || budget=$left
  [ "$budget" -gt 0 ] || refuse "the job began after the deadline, by this node's clock"
  # From here, a record's replay command names the pack as its owner knows it.
  cd "$folder/pack" || exit 3
  weakspot run "$pack" --format json --seed "$seed" --budget "${budget}ms" "$@" < /dev/null
}
