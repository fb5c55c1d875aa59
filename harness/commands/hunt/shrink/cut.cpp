#include "harness/commands/hunt/shrink/cut.h"

#include <bit>
#include <utility>

#include "harness/commands/hunt/shrink/tidy.h"

namespace weakspot::hunt {
namespace {

using generator::Operation;
using generator::Program;

/// Which operations each part of an outcome needs. They are numbered a thread after another.
class Needs {
 public:
  Needs(const Program& program, const Rules& rules)
      : cells_(program, rules), needed_by_(program.size()), finals_(program.size()), writers_(cells_.all.size()) {
    size_t number = 0;
    for (const auto& thread : program.threads) {
      for (const Operation& it : thread) {
        if (it.form->writes()) {
          for_each_cell(it, [&](uint32_t cell) { writers_[cell].emplace(cells_.part(it.value, it, cell), number); });
        }
        ++number;
      }
    }
    number = 0;
    for (const auto& thread : program.threads) add_reads(thread, rules, number);
    for (uint32_t cell = 0; cell < cells_.all.size(); ++cell) {
      const std::optional<uint64_t> value = cells_.final_value(program, cell);
      for (const size_t writer : value ? writers_of(cell, *value) : std::vector<size_t>()) {
        finals_[writer].push_back(cell);
      }
    }
  }

  /// Without the operations from `first` up to `end`, and all that needs them.
  [[nodiscard]] Program without(const Program& program, size_t first, size_t end) const {
    Program left{program.forms, program.locations};
    std::vector<bool> is_gone(needed_by_.size());
    std::vector<size_t> going;
    while (first < end) going.push_back(first++);
    while (!going.empty()) {
      const size_t number = going.back();
      going.pop_back();
      if (is_gone[number]) continue;
      is_gone[number] = true;
      going.insert(going.end(), needed_by_[number].begin(), needed_by_[number].end());
      for (const uint32_t cell : finals_[number]) forget_final(left, cells_.all[cell]);
    }
    for (size_t number = 0; const auto& thread : program.threads) {
      std::vector<Operation>& kept = left.threads.emplace_back();
      for (bool has_source = false; const Operation& it : thread) {
        if (!is_gone[number]) kept.push_back(it);
        if (!is_gone[number] && !has_source) kept.back().dependency = generator::Dependency::none;
        if (it.is_source) has_source = !is_gone[number];
        ++number;
      }
    }
    return left;
  }

 private:
  void for_each_cell(const Operation& it, const auto& visit) const {
    for (auto [cell, end] = cells_.of(it); cell < end; ++cell) visit(cell);
  }

  void add_reads(const std::vector<Operation>& thread, const Rules& rules, size_t& number) {
    size_t reserve = 0;
    std::map<std::pair<uint32_t, uint64_t>, size_t> written_back;
    for (const Operation& it : thread) {
      if (it.form->kind == generator::FormKind::reserve) reserve = number;
      if (it.form->kind == generator::FormKind::conditional_store) needed_by_[reserve].push_back(number);
      const auto add_cell = [&](uint32_t cell) {
        const std::pair read(cell, cells_.part(it.loaded, it, cell));
        for (const size_t writer : writers_of(cell, read.second)) needed_by_[writer].push_back(number);
        if (written_back.contains(read)) needed_by_[written_back[read]].push_back(number);
        if (it.has_failed && rules.failed_swap_may_write) written_back[read] = number;
      };
      if (it.form->reads()) for_each_cell(it, add_cell);
      ++number;
    }
  }

  /// A value that none has may be torn. It then needs one for each of its bytes, so that the test shows the tear.
  [[nodiscard]] std::vector<size_t> writers_of(uint32_t cell, uint64_t value) const {
    std::vector<size_t> found;
    for (auto [it, end] = writers_[cell].equal_range(value); it != end; ++it) found.push_back(it->second);
    if (!found.empty() || value == 0) return found;
    const auto bytes_in_common = [&](uint64_t other) {
      unsigned bytes = 0;
      for (int i = 0; i < cells_.all[cell].size; ++i) bytes |= ((value ^ other) >> 8 * i & 0xFF) == 0 ? 1U << i : 0;
      return bytes;
    };
    for (unsigned explained = bytes_in_common(0); !writers_[cell].empty();) {
      const auto news = [&](const auto& writer) { return std::popcount(bytes_in_common(writer.first) & ~explained); };
      const auto best = std::ranges::max_element(writers_[cell], {}, news);
      if (news(*best) == 0) break;
      found.push_back(best->second);
      explained |= bytes_in_common(best->first);
    }
    return found;
  }

  ProgramCells cells_;
  std::vector<std::vector<size_t>> needed_by_;
  std::vector<std::vector<uint32_t>> finals_;             ///< by operation: the cells whose final values need it
  std::vector<std::multimap<uint64_t, size_t>> writers_;  ///< by cell and value
};

/// Returns whether any went.
bool remove_in_chunks(Program& program, size_t chunk, const Rules& rules) {
  const size_t size = program.size();
  Needs needs(program, rules);
  for (size_t first = 0; first < program.size();) {
    Program smaller = needs.without(program, first, std::min(first + chunk, program.size()));
    if (fault_of(smaller, rules) == Fault::absent) {
      first += chunk;
    } else {
      program = std::move(smaller);
      needs = Needs(program, rules);
    }
  }
  return program.size() < size;
}

/// Takes `change` where the checker still rejects the program.
void try_change(Program& program, const Rules& rules, const auto& change) {
  Program changed = program;
  change(changed);
  if (fault_of(changed, rules) != Fault::absent) program = std::move(changed);
}

}  // namespace

Program cut_down(Program program, const Rules& rules) {
  for (size_t chunk = program.size(); chunk > 1;) {
    chunk = (std::min(chunk, program.size()) + 1) / 2;
    remove_in_chunks(program, chunk, rules);
  }
  while (remove_in_chunks(program, 1, rules)) continue;
  for (size_t thread = 0; thread < program.threads.size(); ++thread) {
    for (size_t i = 0; i < program.threads[thread].size(); ++i) {
      try_change(program, rules, [&](Program& it) { it.threads[thread][i].dependency = generator::Dependency::none; });
    }
  }
  for (const litmus::ByteRange cell : ProgramCells(program, rules).all) {
    try_change(program, rules, [&](Program& it) { forget_final(it, cell); });
  }
  return tidied(std::move(program), rules);
}

}  // namespace weakspot::hunt
