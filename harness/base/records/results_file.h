// The file that `--out` names, which gets each record as soon as it exists.
#pragma once

#include <string>

#include "harness/base/records/record.h"

namespace weakspot::reports {

/// Earlier results in the file stay until the campaign is known to be under way, and records are held back until then.
class ResultsFile {
 public:
  /// Throws std::runtime_error if it cannot be written.
  explicit ResultsFile(std::string path);
  ResultsFile(const ResultsFile&) = delete;
  ResultsFile& operator=(const ResultsFile&) = delete;
  ~ResultsFile();

  void add(const Record& record);
  /// Drops the earlier results in the file, and writes the records that were held back.
  void commit();
  /// Why some records are not in the file, or nothing if all are.
  [[nodiscard]] std::string failure() const;

 private:
  void flush();

  std::string path_;
  int file_;
  bool has_earlier_results_ = false;
  std::string unwritten_;
  int error_ = 0;
};

}  // namespace weakspot::reports
