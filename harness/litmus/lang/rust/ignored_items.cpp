// Passes over what changes nothing in a program of Rust: most attributes, and a `use` that renames nothing.
#include <algorithm>

#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {
namespace {

constexpr auto harmless_attributes = std::to_array<std::string_view>(
    {"allow", "warn", "deny", "forbid", "expect", "inline", "cold", "must_use", "track_caller", "no_mangle", "used",
     "doc", "feature", "no_std", "test", "rustfmt"});

bool accept_attribute(Scanner& in) {
  if (!in.accept("#[") && !in.accept("#![")) return false;
  const bool is_harmless =
      std::ranges::count(harmless_attributes, in.peek_name()) > 0 || in.sees_all({"unsafe", "(", "no_mangle"});
  if (!is_harmless) in.fail_at(in.offset(), "the attribute '{}' is not supported", in.peek_name());
  skip_past(in, "]");
  return true;
}

/// The reader knows the library by its names. Only Ordering may have another, since that of an order is enough.
bool accept_use(Scanner& in) {
  if (!in.accept("use")) return false;
  while (!in.accept(";")) {
    if (in.at_end()) in.expected("';'");
    if (in.accept_all({"Ordering", "as"}) || in.accept_all({"as", "_"})) continue;
    if (in.sees("as")) in.fail_at(in.offset(), "'use' with 'as' is not supported; call it by its own name");
    in.advance(std::max<size_t>(1, in.peek_name().size()));
  }
  return true;
}

}  // namespace

/// A doc test hides a line with #, and still compiles it.
bool accept_ignored_item(TestBuilder& builder) {
  return accept_attribute(builder.in) || accept_use(builder.in) || builder.in.accept("#");
}

bool accept_note(TestBuilder& builder) {
  Scanner& in = builder.in;
  if (accept_attribute(in) || (in.sees_all({"#", "use"}) && in.accept("#") && accept_use(in))) return true;
  if (in.rest().find_first_of(";{}(") < in.rest().find('\n') || in.sees_all({"#", "define"})) return false;
  in.until("\n");
  return true;
}

}  // namespace weakspot::lang::rust
