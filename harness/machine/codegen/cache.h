// Compiled compiled tests on disk, shared between runs without locks.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace weakspot::codegen {

/// A library is stored under the digest of its bytes, so damage shows, and each compiled test's key is a link to its
/// library. Both appear by rename, whole or not at all. Whatever goes wrong is a miss: the cache never fails a run.
class Cache {
 public:
  using Library = std::shared_ptr<const std::string>;
  static constexpr uintmax_t default_capacity = uintmax_t{256} << 20U;

  /// Stays unused unless `folder` is, or can be made, private to this user: what it holds gets executed.
  explicit Cache(std::filesystem::path folder, uintmax_t capacity = default_capacity);
  /// The user's: $XDG_CACHE_HOME/weakspot or ~/.cache/weakspot.
  Cache();

  Library find(const std::string& key);
  void store(const std::vector<std::string>& keys, const std::string& library);
  /// Gives any other file a place under the same bound. Returns its path, or nothing if there is no cache.
  std::string keep(const std::filesystem::path& name, std::string_view bytes);
  /// Drops the files that have gone unused longest, until the rest fit.
  void trim();

 private:
  std::filesystem::path folder_;
  uintmax_t capacity_;
  std::map<std::string, Library> checked_;
};

/// A name without an extension for a file about a test. It ends in a digest of `identity`.
std::string file_name_for(const std::string& test_name, const std::string& identity);

/// Writes a file for the user into `folder`, or if that is empty into the cache's `subfolder`. Returns its path, or
/// nothing if there is no cache.
std::string keep_file(const std::filesystem::path& folder, const std::filesystem::path& subfolder,
                      const std::string& name, std::string_view text);

}  // namespace weakspot::codegen
