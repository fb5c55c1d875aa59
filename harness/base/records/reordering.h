// The reorderings by which a profile describes a machine. Models find them, and records hold their names.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace weakspot {

struct Reordering {
  std::string_view name;
  std::string_view meaning;
};

/// Only x86 has such stores, so a profile leaves this one out unless a test bears on it.
constexpr std::string_view non_temporal = "non-temporal";

/// A machine is a choice among these, with a bit for each. All but the last are relations in reorderings.cat.
inline constexpr auto all_reorderings = std::to_array<Reordering>({
    {"store-load", "a load passes an earlier store"},
    {"store-store", "a store passes an earlier store"},
    {"load-load", "a load passes an earlier load"},
    {"load-store", "a store passes an earlier load"},
    {"store-forwarding", "a thread reads its own store before others can"},
    {non_temporal, "a non-temporal store passes another store, or is passed by one"},
    {"uneven-propagation", "a store reaches readers at different times"},
});

/// Sets of reorderings, of which any one is enough. Each is spelled as in "store-load+store-forwarding".
using Alternatives = std::vector<std::string>;

}  // namespace weakspot
