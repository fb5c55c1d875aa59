#include "harness/commands/fleet/launch.h"

#include <array>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"

namespace weakspot::fleet {
namespace {

constexpr size_t complaints_kept = 3;

std::fstream create(const std::string& path) {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary);
  if (!file) fail("cannot write {}: {}", path, system_reason());
  return file;
}

/// Calls `take` with each whole line of `text`, and leaves the rest there. The first `searched` bytes have none.
void take_lines(std::string& text, size_t searched, const auto& take) {
  size_t start = 0;
  for (size_t end = text.find('\n', searched); end != std::string::npos; end = text.find('\n', start = end + 1)) {
    take(std::string_view(text).substr(start, end - start));
  }
  text.erase(0, start);
}

}  // namespace

Launch::Launch(std::map<std::string, Host> its_hosts, const os::Command& command, bool labels_lines,
               const std::string& input, std::string errors)
    : hosts(std::move(its_hosts)),
      labels_lines_(labels_lines),
      errors_path_(std::move(errors)),
      errors_(create(errors_path_)),
      child_([&](int pipe) { return os::execute(command, pipe, input, errors_path_); }) {}

Launch::~Launch() {
  std::error_code ignored;
  std::filesystem::remove(errors_path_, ignored);
}

bool Launch::listen() {
  const size_t searched = unread_.size();
  const bool is_open = child_.read(unread_);
  take_lines(unread_, searched, [&](std::string_view line) {
    if (Host* host = take_label(line)) host->file.take(line);
  });

  const size_t searched_errors = unread_errors_.size();
  std::array<char, 4096> block{};
  do {
    errors_.clear();
    errors_.read(block.data(), block.size());
    unread_errors_.append(block.data(), static_cast<size_t>(errors_.gcount()));
  } while (errors_);
  if (!is_open) unread_errors_ += '\n';
  take_lines(unread_errors_, searched_errors, [&](std::string_view line) { take_complaint(line); });
  return is_open;
}

Launch::Host* Launch::take_label(std::string_view& line) {
  if (!labels_lines_) return &hosts.begin()->second;
  const size_t end = line.find(": ");
  const auto found = end == std::string_view::npos ? hosts.end() : hosts.find(std::string(line.substr(0, end)));
  if (found == hosts.end()) return nullptr;
  line.remove_prefix(end + 2);
  return &found->second;
}

void Launch::take_complaint(std::string_view line) {
  constexpr std::string_view clush_itself = "clush: ";
  const bool is_from_clush = labels_lines_ && line.starts_with(clush_itself);
  std::string_view text = line.substr(is_from_clush ? clush_itself.size() : 0);
  Host* host = take_label(text);
  if (host != nullptr && is_from_clush && text.starts_with("exited with")) host->has_failed = true;
  // The launcher remarks on these codes too, but they only repeat what the records say.
  const bool is_verdict = text.ends_with("xited with exit code 1") || text.ends_with("xited with exit code 3");
  if (host != nullptr && !trim(text).empty() && !is_verdict) host->file.take_error(text);
  std::deque<std::string>& lines = host == nullptr ? general_complaints_ : host->complaints;
  if (!trim(text).empty()) lines.emplace_back(trim(host == nullptr ? line : text));
  if (lines.size() > complaints_kept) lines.pop_front();
}

std::string Launch::complaints(const Host& host) const {
  const std::deque<std::string>& lines = host.complaints.empty() ? general_complaints_ : host.complaints;
  return join({lines.begin(), lines.end()}, "; ");
}

}  // namespace weakspot::fleet
