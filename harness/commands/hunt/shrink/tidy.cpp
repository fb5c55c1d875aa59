#include "harness/commands/hunt/shrink/tidy.h"

#include <utility>

#include "harness/commands/hunt/check/checker.h"

namespace weakspot::hunt {
namespace {

using generator::Operation;
using generator::Program;
using litmus::ByteRange;

void drop_unused_sources(std::vector<Operation>& thread) {
  bool is_used = false;
  for (size_t i = thread.size(); i-- > 0;) {
    if (thread[i].is_source) thread[i].is_source = std::exchange(is_used, false);
    is_used |= thread[i].dependency != generator::Dependency::none;
  }
}

/// All the bytes that `bytes` is joined to by accesses that overlap.
ByteRange extent_of(ByteRange bytes, const Program& program) {
  for (int size = 0; std::exchange(size, bytes.size) != bytes.size;) {
    for_each_access(program, [&](const Operation& it) {
      if (!it.bytes().overlaps(bytes)) return;
      const int offset = std::min(bytes.offset, it.offset);
      bytes = {bytes.location, offset, std::max(bytes.end(), it.bytes().end()) - offset};
    });
  }
  return bytes;
}

/// An unaligned access keeps its place in its cache line.
Program with_separate_locations(const Program& program) {
  Program separated{program.forms, {}, program.threads};
  std::map<ByteRange, std::pair<int, int>> places;  // the new location of each extent, and the old offset of its start
  for_each_access(separated, [&](Operation& access) {
    const ByteRange extent = extent_of(access.bytes(), program);
    if (!places.contains(extent)) {
      bool is_aligned = true;
      for_each_access(
          program, [&](const Operation& it) { is_aligned &= !it.bytes().overlaps(extent) || it.bytes().is_aligned(); });
      const int start =
          is_aligned ? extent.offset : extent.offset - extent.offset % program.forms->dialect->semantics->line_bytes;
      places[extent] = {static_cast<int>(separated.locations.size()), start};
      generator::FinalBytes& final =
          separated.locations.emplace_back(is_aligned ? extent.size : (extent.end() - start + 15) / 16 * 16);
      std::copy_n(program.locations[extent.location].begin() + extent.offset, extent.size,
                  final.begin() + extent.offset - start);
    }
    access.location = places[extent].first;
    access.offset -= places[extent].second;
  });
  return separated;
}

void renumber_values(Program& program, const Rules& rules) {
  const ProgramCells cells(program, rules);
  std::vector<std::map<uint64_t, uint8_t>> numbers(cells.all.size(), {{0, 0}});
  const auto number_of = [&](uint32_t cell, uint64_t value) {
    return numbers[cell].try_emplace(value, numbers[cell].size()).first->second;
  };
  const auto renumber = [&](const Operation& it, generator::Bytes& value) {
    const generator::Bytes old = std::exchange(value, {});
    for (auto [cell, end] = cells.of(it); cell < end; ++cell) {
      value[cells.all[cell].offset - it.offset] = number_of(cell, cells.part(old, it, cell));
    }
  };
  for_each_access(program, [&](Operation& it) {
    if (it.form->writes()) renumber(it, it.value);
  });
  for_each_access(program, [&](Operation& it) {
    if (it.form->reads()) renumber(it, it.loaded);
    if (it.form->kind == generator::FormKind::compare_swap) renumber(it, it.expected);
  });
  for (uint32_t cell = 0; cell < cells.all.size(); ++cell) {
    const std::optional<uint64_t> value = cells.final_value(program, cell);
    const auto start = program.locations[cells.all[cell].location].begin() + cells.all[cell].offset;
    std::fill_n(start, cells.all[cell].size, value ? std::optional<uint8_t>(0) : std::nullopt);
    if (value) *start = number_of(cell, *value);
  }
}

}  // namespace

Program tidied(Program program, const Rules& rules) {
  std::erase_if(program.threads, [](const auto& thread) { return thread.empty(); });
  for (auto& thread : program.threads) drop_unused_sources(thread);
  program = with_separate_locations(program);
  // A torn value is made of the others, and a byte holds only so many numbers.
  if (fault_of(program, rules) != Fault::value && program.size() < 100) renumber_values(program, rules);
  return program;
}

void forget_final(Program& program, ByteRange bytes) {
  std::fill_n(program.locations[bytes.location].begin() + bytes.offset, bytes.size, std::nullopt);
}

}  // namespace weakspot::hunt
