// One host's file in the folder of a night.
#pragma once

#include <filesystem>
#include <set>

#include "reports/record.h"

namespace weakspot::fleet {

/// The host's name, with whatever a file's name cannot hold in %XX form, and .jsonl.
std::string file_name_of(std::string_view host);

/// It is only ever appended to. Every failure is an Error.
class HostFile {
 public:
  /// Makes the file if there is none, so that a sweep which is killed still accounts for the host.
  HostFile(const std::filesystem::path& folder, std::string host);

  /// Those of `hashes` that an earlier sweep has finished here.
  [[nodiscard]] std::set<std::string> finished(const std::set<std::string>& hashes) const;
  /// Adds a summary to a file that has every test and lacks only that.
  void conclude();

  /// Takes a line of the node's output. What is no record, such as a login banner, is passed over.
  void take(std::string_view line);
  /// Notes the absence, unless the node's run was whole.
  void close(reports::Cause cause, const std::string& reason);

  [[nodiscard]] bool has_started() const { return has_started_; }
  [[nodiscard]] bool is_whole() const { return is_whole_; }

 private:
  void append(std::string_view text) const;

  std::string path_;
  std::string host_;
  bool has_started_ = false;
  bool is_whole_ = false;
  bool is_damaged_ = false;
};

}  // namespace weakspot::fleet
