// The types that Rust infers for numbers, variables and casts.
//
// Such a type is open at first: it has a default, and remembers where it was written. Once a use tells the type, the
// code is read again.
#pragma once

#include <functional>
#include <map>

#include "harness/base/text/scanner.h"
#include "harness/litmus/value.h"

namespace weakspot::lang::rust {

class Inference {
 public:
  /// Calls `read` from where `in` is, again and again, until that tells no new type.
  void repeat(Scanner& in, const std::function<void()>& read) {
    for (const size_t start = in.offset();; in.rewind(start)) {
      const size_t known = types_.size();
      last_resorts_.clear();
      try {
        read();
      } catch (const Error&) {
        if (types_.size() == known) throw;  // or else it may come of a default that no longer holds
      }
      if (types_.size() == known) types_.merge(last_resorts_);
      if (types_.size() == known) return;
    }
  }

  [[nodiscard]] std::optional<litmus::Type> type_at(size_t offset) const {
    return types_.contains(offset) ? std::optional(types_.at(offset)) : std::nullopt;
  }
  void learn(const std::vector<size_t>& offsets, litmus::Type type) {
    for (const size_t offset : offsets) types_.emplace(offset, type);
  }
  /// For use only if nothing else tells their type.
  void suggest(const std::vector<size_t>& offsets, litmus::Type type) {
    for (const size_t offset : offsets) last_resorts_.emplace(offset, type);
  }

 private:
  std::map<size_t, litmus::Type> types_, last_resorts_;  ///< by offset
};

}  // namespace weakspot::lang::rust
