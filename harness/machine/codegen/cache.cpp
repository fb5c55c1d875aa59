#include "harness/machine/codegen/cache.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <random>

#include "harness/base/text/error.h"
#include "harness/base/text/source.h"
#include "harness/base/text/strings.h"

namespace weakspot::codegen {
namespace {

namespace fs = std::filesystem;

bool make_private(const fs::path& folder) {
  std::error_code ignored;
  fs::create_directories(folder.parent_path(), ignored);
  mkdir(folder.c_str(), S_IRWXU);
  struct stat found {};
  return stat(folder.c_str(), &found) == 0 && S_ISDIR(found.st_mode) && found.st_uid == geteuid() &&
         ((found.st_mode & (S_IRWXG | S_IRWXO)) == 0 || chmod(folder.c_str(), S_IRWXU) == 0);
}

fs::path users_folder() {
  if (const char* base = std::getenv("XDG_CACHE_HOME"); base && *base == '/') return fs::path(base) / "weakspot";
  const char* home = std::getenv("HOME");
  std::error_code ignored;
  return home && fs::is_directory(home, ignored) ? fs::path(home) / ".cache/weakspot" : fs::path();
}

}  // namespace

Cache::Cache(fs::path folder, uintmax_t capacity) : folder_(std::move(folder)), capacity_(capacity) {
  if (!folder_.empty() && !make_private(folder_)) folder_.clear();
}

Cache::Cache() : Cache(users_folder()) {}

Cache::Library Cache::find(const std::string& key) {
  std::error_code missing;
  const std::string name = folder_.empty() ? "" : fs::read_symlink(folder_ / key, missing).filename().string();
  if (name.empty()) return nullptr;
  const auto [entry, is_new] = checked_.try_emplace(name);
  if (!is_new) return entry->second;
  try {
    std::string bytes = read_bytes(folder_ / name, capacity_);
    if (digest(bytes) + ".so" == name) entry->second = std::make_shared<const std::string>(std::move(bytes));
    fs::last_write_time(folder_ / name, fs::file_time_type::clock::now(), missing);
  } catch (const Error&) {
    // Another run has just dropped it.
  }
  return entry->second;
}

void Cache::store(const std::vector<std::string>& keys, const std::string& library) {
  if (folder_.empty()) return;
  const std::string name = digest(library) + ".so";
  // Process ids repeat between the hosts that share a home.
  const fs::path partial = folder_ / fmt::format("partial-{}-{}", getpid(), std::random_device()());
  try {
    write_file(partial, library);
    fs::rename(partial, folder_ / name);
    checked_.erase(name);
    for (const std::string& key : keys) {
      fs::create_symlink(name, partial);
      fs::rename(partial, folder_ / key);
    }
  } catch (const std::runtime_error&) {
    unlink(partial.c_str());
  }
}

std::string Cache::keep(const fs::path& name, std::string_view bytes) {
  if (folder_.empty()) return {};
  fs::create_directories(folder_ / name.parent_path());
  write_file(folder_ / name, bytes);
  trim();
  return folder_ / name;
}

void Cache::trim() {
  std::error_code ignored;
  std::multimap<fs::file_time_type, fs::path, std::greater<>> newest_first;
  std::vector<fs::path> links;
  for (fs::recursive_directory_iterator at(folder_, ignored); at != fs::recursive_directory_iterator();
       at.increment(ignored)) {
    if (at->is_symlink(ignored)) {
      links.push_back(at->path());
    } else if (at->is_regular_file(ignored)) {
      newest_first.emplace(at->last_write_time(ignored), at->path());
    }
  }
  uintmax_t total = 0;
  for (const auto& [time, file] : newest_first) {
    const uintmax_t size = fs::file_size(file, ignored);
    if (!ignored && (total += size) > capacity_) fs::remove(file, ignored);
  }
  if (total <= capacity_) return;
  for (const fs::path& link : links) {
    if (!fs::exists(link, ignored)) fs::remove(link, ignored);
  }
}

std::string file_name_for(const std::string& test_name, const std::string& identity) {
  std::string name = test_name.substr(0, 80);
  std::ranges::replace_if(
      name, [](unsigned char c) { return std::isalnum(c) == 0 && c != '+'; }, '_');
  return name + "-" + digest(identity).substr(8, 8);
}

std::string keep_file(const fs::path& folder, const fs::path& subfolder, const std::string& name,
                      std::string_view text) {
  if (folder.empty()) return Cache().keep(subfolder / name, text);
  fs::create_directories(folder);
  write_file(folder / name, text);
  return folder / name;
}

}  // namespace weakspot::codegen
