#include "harness/base/os/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>

#include "harness/base/text/error.h"

namespace weakspot::os {

FolderLock::FolderLock(const std::string& folder, const std::string& refusal) {
  std::filesystem::create_directories(folder);
  file_ = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(file_);
    throw Error(refusal);
  }
}

FolderLock::~FolderLock() { close(file_); }

}  // namespace weakspot::os
