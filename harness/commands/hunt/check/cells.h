// Cuts a program's memory into cells of at most 8 bytes. Each whole part of an access covers all of a cell, or none.
#pragma once

#include <cstring>

#include "harness/commands/hunt/check/rules.h"

namespace weakspot::hunt {

class ProgramCells {
 public:
  ProgramCells(const generator::Program& program, const Rules& rules);

  /// The cells of an access have consecutive numbers, from the first of these up to the second.
  [[nodiscard]] std::pair<uint32_t, uint32_t> of(const generator::Operation& access) const {
    const size_t start = starts_[access.location] + access.offset;
    return {cell_at_[start], cell_at_[start + access.form->bytes - 1] + 1};
  }

  [[nodiscard]] uint64_t mask(uint32_t cell) const { return ~uint64_t{0} >> (64 - 8 * all[cell].size); }

  /// The cell's part of a value of `access`.
  [[nodiscard]] uint64_t part(const generator::Bytes& value, const generator::Operation& access, uint32_t cell) const {
    uint64_t word = 0;
    const int offset = all[cell].offset - access.offset;
    std::memcpy(&word, &value[offset & ~7], 8);
    if (offset % 8 + all[cell].size <= 8) return word >> 8 * (offset % 8) & mask(cell);
    std::memcpy(&word, &value[offset], 8);  // only an unaligned access of 8 bytes or less gets here
    return word & mask(cell);
  }

  /// Nothing unless the program's outcome has all of it.
  [[nodiscard]] std::optional<uint64_t> final_value(const generator::Program& program, uint32_t cell) const;

  std::vector<litmus::ByteRange> all;

 private:
  std::vector<size_t> starts_;     ///< of each location, in `cell_at_`
  std::vector<uint32_t> cell_at_;  ///< by byte
};

}  // namespace weakspot::hunt
