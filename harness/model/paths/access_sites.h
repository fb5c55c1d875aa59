// The accesses that each thread may still make, and those that may conflict. litmus/parse/addresses.h says what each
// may touch, and errs towards too much.
#pragma once

#include <unordered_map>

#include "harness/litmus/parse/addresses.h"
#include "harness/model/paths/path.h"

namespace weakspot::model {

/// One kind of event that an access can make. A compare-exchange has several.
struct AccessSite {
  bool reads = false;
  bool writes = false;
  litmus::Tags tags;
  litmus::Reach reach;
  int size = 0;

  [[nodiscard]] bool may_touch(litmus::ByteRange bytes) const { return reach.may_touch(bytes, size); }
};

class AccessSites {
 public:
  /// The test must outlive it.
  explicit AccessSites(const litmus::Test& test);

  /// Those that `thread` may still come to once it has come to `event`, among them the event's own.
  [[nodiscard]] std::span<const AccessSite> from(size_t thread, const Event& event) const;
  [[nodiscard]] bool may_another_write(size_t thread, litmus::ByteRange bytes) const;
  /// Whether another thread has an access that conflicts with `event`, where one of the two is plain.
  [[nodiscard]] bool may_race(size_t thread, const Event& event) const;
  /// Whether one operand of an expression writes while another makes an access, with no program order between them.
  [[nodiscard]] bool has_unordered_write(size_t thread) const { return threads_[thread].has_unordered_write; }

  struct OfThread {
    std::vector<AccessSite> sites;  ///< in the order in which a path meets them
    /// For each access and fence, the first site that can come with it or after it.
    std::unordered_map<const litmus::Expr*, size_t> first_ahead;
    bool has_unordered_write = false;
  };

 private:
  bool any_of_others(size_t thread, const auto& predicate) const;

  std::vector<OfThread> threads_;
};

}  // namespace weakspot::model
