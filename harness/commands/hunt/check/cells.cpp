#include "harness/commands/hunt/check/cells.h"

namespace weakspot::hunt {

ProgramCells::ProgramCells(const generator::Program& program, const Rules& rules) {
  size_t bytes = 0;
  for (const generator::FinalBytes& location : program.locations) {
    starts_.push_back(bytes);
    bytes += location.size();
  }
  std::vector<uint8_t> is_cut(bytes + 1);
  std::vector<int> accesses_begun(bytes + 1);  // less those that have ended
  for_each_access(program, [&](const generator::Operation& it) {
    const size_t start = starts_[it.location] + it.offset;
    ++accesses_begun[start];
    --accesses_begun[start + it.form->bytes];
    for (int at = 0, step = rules.whole_bytes_of(it); at <= it.form->bytes; at += step) is_cut[start + at] = 1;
  });
  cell_at_.resize(bytes);
  int accesses = 0;
  for (int location = 0; location < std::ssize(starts_); ++location) {
    for (int offset = 0; offset < std::ssize(program.locations[location]); ++offset) {
      const size_t byte = starts_[location] + offset;
      if ((accesses += accesses_begun[byte]) == 0) continue;
      if (is_cut[byte] != 0 || offset % 8 == 0) all.push_back({location, offset, 0});
      ++all.back().size;
      cell_at_[byte] = all.size() - 1;
    }
  }
}

std::optional<uint64_t> ProgramCells::final_value(const generator::Program& program, uint32_t cell) const {
  uint64_t value = 0;
  for (int offset = all[cell].end(); offset-- > all[cell].offset;) {
    const std::optional<uint8_t> byte = program.locations[all[cell].location][offset];
    if (!byte) return std::nullopt;
    value = value << 8U | *byte;
  }
  return value;
}

}  // namespace weakspot::hunt
