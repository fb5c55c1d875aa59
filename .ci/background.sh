# shellcheck shell=bash
# A queue of jobs that use only the CPU time which the steps in the foreground leave idle.

queue=$(mktemp -d)

# Runs the job in that file, and keeps its output and its exit status.
run_job() {
  local status=0
  bash "$1" > "$1.log" 2>&1 < /dev/null || status=$?
  echo $status > "$1.new" && mv "$1.new" "$1.status"
}
export -f run_job

# job_of COMMAND: its file in the queue. A command is a line of bash.
job_of() { echo "$queue/$(cksum <<< "$1" | cut -d' ' -f1)"; }

# enqueue COMMAND
enqueue() {
  echo "$1" > "$(job_of "$1")"
  job_of "$1" >> "$queue/order"
}

# Two jobs run at a time, so that neither leaves a CPU idle while it links. Linux may share the CPUs out among sessions
# first, whatever the priority of their processes, so the jobs get a session of their own and lower that too.
start_queue() {
  # shellcheck disable=SC2016 # the inner shells expand these
  setsid bash -c '{ echo 19 > /proc/self/autogroup; } 2> /dev/null; exec chrt --idle 0 xargs -d "\n" -n 1 -P 2 bash -c "run_job \"\$0\""' < "$queue/order" &
  queue_session=$!
  trap 'pkill --session $queue_session || true; rm -rf "$queue"' EXIT
}

# Fails as soon as any job has, with its output.
check_queue() {
  local job
  while read -r job; do
    [[ -e $job.status && $(< "$job.status") != 0 ]] || continue
    cat "$job.log"
    echo "== This failed in the background: $(< "$job")"
    return 1
  done < "$queue/order"
}

# wait_for_job COMMAND
wait_for_job() {
  local job
  job=$(job_of "$1")
  until [[ -e $job.status ]]; do
    check_queue || return
    kill -0 "$queue_session" || [[ -e $job.status ]] || return
    sleep 1
  done
  check_queue
}
