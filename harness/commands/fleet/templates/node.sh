# shellcheck shell=sh
# What a node runs. A call follows this text: run SWEEP PACK SEED BUDGET DEADLINE LEAST [OPTION...]
# It ends within BUDGET, and by the DEADLINE unless that leaves less than LEAST. They are in milliseconds, the deadline
# since 1970. Its standard input is an archive of the program, its libraries and the pack.

now() { date +%s%3N; }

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
  sweep=$1 pack=$2 seed=$3 budget=$4 deadline=$5 least=$6 folder=
  shift 6
  start=$(now)
  trap 'rm -rf "$folder"' EXIT
  trap 'exit 3' HUP INT TERM PIPE
  make_folder
  tar -xzf - -C "$folder" || refuse "cannot unpack into $folder"

  # The copy of the program, unless this node cannot run it. Then it needs its own.
  if LD_LIBRARY_PATH=$folder/program "$folder/program/weakspot" --version > /dev/null 2>&1; then
    export LD_LIBRARY_PATH="$folder/program" PATH="$folder/program:$PATH"
  elif ! command -v weakspot > /dev/null; then
    refuse "the copied program does not run on this $(uname -m) node; install weakspot here"
  fi

  [ $((start + budget)) -gt "$deadline" ] || deadline=$((start + budget))
  [ $((start + least)) -lt "$deadline" ] || deadline=$((start + least))
  budget=$((deadline - $(now)))
  [ "$budget" -gt 0 ] || refuse "the job began after the deadline, by this node's clock"
  # From here, a record's replay command names the pack as its owner knows it.
  cd "$folder/pack" || exit 3
  # The variable is how the sweep finds this process, to stop it.
  WEAKSPOT_SWEEP=$sweep weakspot run "$pack" --format json --seed "$seed" --budget "${budget}ms" "$@" < /dev/null
}
