#include "harness/fleet/sweep.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <list>

#include "harness/fleet/host_file.h"
#include "harness/fleet/pack.h"
#include "harness/fleet/payload.h"
#include "harness/os/child.h"
#include "harness/os/temporary_folder.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::fleet {
namespace {

using namespace std::chrono_literals;
using campaign::Clock;
using reports::Cause;
using std::chrono::duration_cast;

/// For nodes to send their last records once they are cancelled.
constexpr std::chrono::seconds last_call{5};

/// Two sweeps of one night would mix their records.
class FolderLock {
 public:
  explicit FolderLock(const std::string& folder) {
    std::filesystem::create_directories(folder);
    file_ = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
    if (flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(file_);
      fail("another sweep is writing to {}", folder);
    }
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() { close(file_); }

 private:
  int file_;
};

/// A launch that is under way.
struct Flight {
  Flight(Launch its_launch, const std::string& payload, std::string its_errors)
      : launch(std::move(its_launch)),
        errors(std::move(its_errors)),
        child([&](int pipe) { return os::execute(launch.command, pipe, payload, errors); }) {}

  /// The last few lines on standard error that concern `node`.
  [[nodiscard]] std::string complaints(const std::string& node) const {
    std::vector<std::string> its;
    std::vector<std::string> general;
    for (const std::string& line : split(read_bytes(errors, SIZE_MAX), '\n')) {
      const std::string_view text = std::string_view(line).substr(line.starts_with("clush: ") ? 7 : 0);
      const auto labels = [&](const std::string& name) {
        return launch.labels_lines && text.starts_with(name) && text.substr(name.size()).starts_with(": ");
      };
      if (labels(node)) its.emplace_back(trim(text.substr(node.size() + 2)));
      if (its.empty() && std::ranges::none_of(launch.nodes, labels)) general.emplace_back(trim(line));
    }
    const std::vector<std::string>& lines = its.empty() ? general : its;
    return join({lines.end() - std::min<ptrdiff_t>(3, std::ssize(lines)), lines.end()}, "; ");
  }

  Launch launch;
  std::string errors;  ///< a file
  os::Child child;
  std::string unread;
};

class Sweeper {
 public:
  Sweeper(const Sweep& request, Launcher& launcher, const campaign::Observer& observer)
      : request_(request), launcher_(launcher), observer_(observer) {}

  void run() {
    const PackIndex pack = index_of_pack(request_.pack);
    const std::vector<Node> nodes = launcher_.nodes();
    const FolderLock lock(request_.folder);
    for (const Node& node : nodes) files_.try_emplace(node.name, request_.folder, node.name, pack.identity);
    std::set<std::string> hashes;
    for (const litmus::Test& test : pack.tests) hashes.insert(test.hash);
    std::map<std::set<std::string>, std::vector<std::string>> by_finished;
    for (const auto& [name, why_down] : nodes) {
      HostFile& file = files_.at(name);
      const std::set<std::string>& finished = file.finished();
      if (std::ranges::includes(finished, hashes)) {
        file.conclude();
      } else if (why_down.empty()) {
        by_finished[finished].push_back(name);
      } else {
        file.close(Cause::down, why_down);
      }
    }
    if (by_finished.empty()) return;
    try {
      launch(by_finished);
      listen_until([&] { return observer_.is_interrupted() || Clock::now() > start_ + request_.budget; });
    } catch (...) {
      launcher_.cancel();
      throw;
    }
    if (!flights_.empty()) cut_off();
  }

 private:
  void launch(const std::map<std::set<std::string>, std::vector<std::string>>& by_finished) {
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;  // there is a pipe from each command
    setrlimit(RLIMIT_NOFILE, &files);

    const std::string payload = write_payload(request_.pack, scratch_.path);
    // The nodes end early enough for their start and for their last records to fit in the budget.
    const Clock::duration left = start_ + request_.budget - Clock::now();
    const auto theirs =
        duration_cast<std::chrono::milliseconds>(left - std::min<Clock::duration>({left / 20 + 2s, left / 2, 2min}));
    const auto now = duration_cast<std::chrono::milliseconds>(std::chrono::system_clock::now().time_since_epoch());
    for (const auto& [finished, nodes] : by_finished) {
      std::vector<std::string> script{"sh",
                                      "-s",
                                      "--",
                                      std::to_string(request_.seed),
                                      std::to_string(theirs.count()),
                                      std::to_string(launcher_.queues() ? (now + theirs).count() : 0)};
      for (const std::string& hash : finished) script.push_back("--except=" + campaign::short_hash(hash));
      for (Launch& it : launcher_.launches(nodes, script, duration_cast<std::chrono::seconds>(theirs))) {
        const std::string errors = scratch_.path / fmt::format("errors-{}", flights_.size());
        write_file(errors, "");
        flights_.emplace_back(std::move(it), payload, errors);
      }
    }
  }

  void listen_until(const std::function<bool()>& is_time) {
    while (!flights_.empty() && !is_time()) {
      std::vector<int> pipes;
      for (const Flight& flight : flights_) pipes.push_back(flight.child.pipe());
      os::await(pipes, 100ms);
      flights_.remove_if([&](Flight& flight) {
        if (listen(flight)) return false;
        finish(flight);
        return true;
      });
      const auto whole = std::ranges::count_if(files_, [](const auto& entry) { return entry.second.is_whole(); });
      observer_.progress(std::chrono::duration<double>(Clock::now() - start_) / request_.budget,
                         fmt::format("{} of {} hosts done", whole, files_.size()));
    }
  }

  /// Returns whether there is more to come.
  bool listen(Flight& flight) {
    const bool is_open = flight.child.read(flight.unread);
    const size_t whole = flight.unread.rfind('\n') + 1;
    for (const std::string& line : split(std::string_view(flight.unread).substr(0, whole), '\n')) {
      const size_t start = flight.launch.labels_lines ? line.find(": {") : 0;
      const auto file = files_.find(flight.launch.labels_lines ? line.substr(0, start) : flight.launch.nodes[0]);
      if (file != files_.end() && start != std::string::npos) {
        file->second.take(std::string_view(line).substr(start == 0 ? 0 : start + 2));
      }
    }
    flight.unread.erase(0, whole);
    return is_open;
  }

  void finish(const Flight& flight) {
    for (const std::string& node : flight.launch.nodes) {
      HostFile& file = files_.at(node);
      if (file.is_whole()) continue;
      if (is_cut_off_ && observer_.is_interrupted()) {
        file.close(Cause::cancelled, "the sweep was interrupted");
      } else if (is_cut_off_ && file.has_started()) {
        file.close(Cause::lost, "it had not finished at the deadline");
      } else if (is_cut_off_) {
        file.close(launcher_.queues() ? Cause::busy : Cause::down, "nothing had come from it when the budget ended");
      } else {
        const std::string complaints = flight.complaints(node);
        file.close(file.has_started() ? Cause::lost : launcher_.cause_of(complaints), complaints);
      }
    }
  }

  void cut_off() {
    is_cut_off_ = true;
    if (launcher_.cancel()) listen_until([end = Clock::now() + last_call] { return Clock::now() > end; });
    for (const Flight& flight : flights_) finish(flight);
    flights_.clear();
  }

  const Clock::time_point start_ = Clock::now();
  const Sweep& request_;
  Launcher& launcher_;
  const campaign::Observer& observer_;
  os::TemporaryFolder scratch_;
  std::map<std::string, HostFile> files_;
  std::list<Flight> flights_;
  bool is_cut_off_ = false;
};

}  // namespace

void sweep(const Sweep& request, Launcher& launcher, const campaign::Observer& observer) {
  Sweeper(request, launcher, observer).run();
}

}  // namespace weakspot::fleet
