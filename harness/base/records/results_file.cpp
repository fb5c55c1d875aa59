#include "harness/base/records/results_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "harness/base/records/json_lines.h"

namespace weakspot::reports {

ResultsFile::ResultsFile(std::string path)
    : path_(std::move(path)), file_(open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666)) {
  if (file_ < 0) throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
  struct stat found {};
  has_earlier_results_ = fstat(file_, &found) == 0 && S_ISREG(found.st_mode) && found.st_size > 0;
}

ResultsFile::~ResultsFile() { close(file_); }

void ResultsFile::add(const Record& record) {
  unwritten_ += as_json(record);
  flush();
}

void ResultsFile::commit() {
  if (!has_earlier_results_) return;
  has_earlier_results_ = ftruncate(file_, 0) != 0;
  error_ = has_earlier_results_ ? errno : 0;
  flush();
}

/// What a full disk refuses is kept and tried again, so the file never has a gap.
void ResultsFile::flush() {
  while (!has_earlier_results_ && !unwritten_.empty()) {
    const ssize_t written = write(file_, unwritten_.data(), unwritten_.size());
    if (written < 0 && errno == EINTR) continue;
    error_ = written < 0 ? errno : 0;
    if (written <= 0) return;
    unwritten_.erase(0, static_cast<size_t>(written));
  }
}

std::string ResultsFile::failure() const {
  if (error_ != 0) return fmt::format("cannot write {}: {}", path_, std::generic_category().message(error_));
  return has_earlier_results_ ? fmt::format("no test ran, so {} still holds its earlier results", path_) : "";
}

}  // namespace weakspot::reports
