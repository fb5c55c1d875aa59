// Keeps two processes from working in one folder.
#pragma once

#include <string>

namespace weakspot::os {

class FolderLock {
 public:
  /// Makes the folder if there is none. Throws an Error with `refusal` if another process holds it.
  FolderLock(const std::string& folder, const std::string& refusal);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int file_;
};

}  // namespace weakspot::os
