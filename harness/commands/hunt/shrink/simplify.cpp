#include "harness/commands/hunt/shrink/simplify.h"

#include <fmt/format.h>

#include "harness/commands/hunt/shrink/cut.h"
#include "harness/commands/hunt/shrink/tidy.h"

namespace weakspot::hunt {
namespace {

using generator::FormKind;
using generator::InstructionForm;
using generator::Operation;
using generator::Program;

/// As few as the checker needs to reject it. With none, it breaks coherence.
Clauses broken_clauses(const Program& program, const Rules& rules) {
  Clauses needed = hazard_clause | atomicity_clause | wholeness_clause | ((Clauses{1} << rules.names.size()) - 1);
  for (Clauses clause = wholeness_clause; clause != 0; clause >>= 1U) {
    if ((needed & clause) != 0 && fault_of(program, rules, needed & ~clause) != Fault::absent) needed &= ~clause;
  }
  return needed;
}

/// Some faults take a value that changes and comes back.
bool has_returning_value(const Program& program, const Rules& rules) {
  return std::ranges::any_of(Events(program, rules, all_clauses).stores,
                             [](const CellStore& it) { return it.twin != none; });
}

Program without_operation(Program program, size_t thread, size_t index) {
  program.threads[thread].erase(program.threads[thread].begin() + static_cast<ptrdiff_t>(index));
  return program;
}

/// Memory starts as zeros, so the store's value and 0 change places.
Program with_store_as_initial_value(const Program& program, size_t thread, size_t index) {
  const Operation& store = program.threads[thread][index];
  Program changed = without_operation(program, thread, index);
  for (int offset = store.offset; offset < store.bytes().end(); ++offset) {
    const uint8_t stored = store.value[offset - store.offset];
    if (std::optional<uint8_t>& final = changed.locations[store.location][offset]) *final ^= stored;
    for_each_access(changed, [&](Operation& it) {
      if (!it.bytes().contains({store.location, offset, 1})) return;
      for (generator::Bytes* value : {&it.value, &it.expected, &it.loaded}) (*value)[offset - it.offset] ^= stored;
    });
  }
  return changed;
}

/// With each write in turn as the last one.
void add_final_values_for_load(const Program& program, size_t thread, size_t index, std::vector<Program>& simpler) {
  for_each_access(program, [&](const Operation& it) {
    if (!it.has_written() || !it.bytes().overlaps(program.threads[thread][index].bytes())) return;
    Program& changed = simpler.emplace_back(without_operation(program, thread, index));
    std::copy_n(it.value.begin(), it.form->bytes, changed.locations[it.location].begin() + it.offset);
  });
}

std::vector<const InstructionForm*> plainer_forms(const Program& program, size_t thread, size_t index) {
  const std::span later = std::span(program.threads[thread]).subspan(index + 1);
  const auto next_exclusive = std::ranges::find_if(later, [](const Operation& it) {
    return it.form->kind == FormKind::reserve || it.form->kind == FormKind::conditional_store;
  });
  const Operation& it = program.threads[thread][index];
  const auto& [kind, bytes, of_read, of_write] =
      std::tie(it.form->kind, it.form->bytes, it.form->read_annotation, it.form->write_annotation);
  const bool is_paired = kind == FormKind::reserve && next_exclusive != later.end() && next_exclusive->form->writes();
  const generator::Forms& forms = *program.forms;
  std::vector<const InstructionForm*> plainer{forms.find(kind, bytes, "", of_write),
                                              forms.find(kind, bytes, of_read, "")};
  if (it.has_written() && !it.is_source) plainer.push_back(forms.find(FormKind::store, bytes, "", of_write));
  if (it.form->reads() && !is_paired && it.dependency != generator::Dependency::data) {
    plainer.push_back(forms.find(FormKind::load, bytes, of_read));
  }
  if (kind == FormKind::compare_swap && !it.has_failed) {
    plainer.push_back(forms.find(FormKind::swap, bytes, of_read, of_write));
  }
  std::erase_if(plainer, [&](const InstructionForm* form) { return form == nullptr || form == it.form; });
  return plainer;
}

/// Each access of the cell's location becomes one of 4 bytes, to that cell alone.
std::optional<Program> with_only_cell(Program program, const ProgramCells& cells, uint32_t cell) {
  const litmus::ByteRange bytes = cells.all[cell];
  const auto narrowed = [&](const generator::Bytes& value, const Operation& it) {
    return generator::Bytes{value[bytes.offset - it.offset]};
  };
  for (auto& thread : program.threads) {
    std::erase_if(thread, [&](const Operation& it) {
      return it.form->bytes > 0 && it.location == bytes.location && !it.bytes().overlaps(bytes) && !it.is_source;
    });
  }
  bool is_possible = true;
  bool is_simpler = program.locations[bytes.location].size() != 4;
  for_each_access(program, [&](Operation& it) {
    if (it.location != bytes.location) return;
    const InstructionForm* form =
        program.forms->find(it.form->kind, 4, it.form->read_annotation, it.form->write_annotation);
    is_simpler |= it.form->bytes != 4;
    is_possible &= form != nullptr && it.bytes().contains(bytes);
    if (!is_possible) return;
    it = {form,
          it.location,
          0,
          narrowed(it.value, it),
          narrowed(it.expected, it),
          it.dependency,
          it.is_source,
          narrowed(it.loaded, it),
          it.has_failed};
    is_possible &= form->kind != FormKind::compare_swap || it.has_failed == (it.loaded != it.expected);
  });
  generator::FinalBytes& final = program.locations[bytes.location];
  final = final[bytes.offset] ? generator::FinalBytes{final[bytes.offset], 0, 0, 0} : generator::FinalBytes(4);
  return is_possible && is_simpler ? std::optional(program) : std::nullopt;
}

std::vector<Program> simpler_programs(const Program& program, const Rules& rules) {
  std::vector<Program> simpler;
  for (size_t thread = 0; thread < program.threads.size(); ++thread) {
    for (size_t i = 0; i < program.threads[thread].size(); ++i) {
      const Operation& it = program.threads[thread][i];
      if (it.form->kind == FormKind::fence) continue;
      if (it.form->kind == FormKind::store) simpler.push_back(with_store_as_initial_value(program, thread, i));
      if (it.form->kind == FormKind::load && !it.is_source) add_final_values_for_load(program, thread, i, simpler);
      for (const InstructionForm* form : plainer_forms(program, thread, i)) {
        Operation& changed = simpler.emplace_back(program).threads[thread][i];
        changed.form = form;
        changed.has_failed &= form->may_fail();
      }
    }
  }
  const ProgramCells cells(program, rules);
  for (uint32_t cell = 0; cell < cells.all.size(); ++cell) {
    if (std::optional<Program> narrow = with_only_cell(program, cells, cell)) simpler.push_back(std::move(*narrow));
  }
  return simpler;
}

}  // namespace

Program simplified(Program program, const Rules& rules) {
  while (fault_of(program, rules) == Fault::order) {
    const Clauses broken = broken_clauses(program, rules);
    const std::vector<Program> simpler = simpler_programs(program, rules);
    // Updates and wide accesses may only have served to show the order of the stores.
    const Clauses rules_alone = broken & ~(atomicity_clause | wholeness_clause);
    const Clauses essential = rules_alone != 0 ? rules_alone : broken;
    const bool keeps_return = rules_alone == 0 && has_returning_value(program, rules);
    const auto has_same_fault = [&](const Program& it) {
      return fault_of(it, rules, broken) == Fault::order && (essential & ~broken_clauses(it, rules)) == 0 &&
             (!keeps_return || has_returning_value(it, rules));
    };
    const auto found = std::ranges::find_if(
        simpler, [&](const Program& it) { return has_same_fault(it) && has_same_fault(cut_down(it, rules)); });
    if (found == simpler.end()) break;
    program = cut_down(*found, rules);
  }
  return program;
}

std::set<std::string> suspects_of(const Program& program, const Rules& rules) {
  if (fault_of(program, rules) == Fault::value) return {"a value that no store wrote"};
  const Clauses broken = broken_clauses(program, rules);
  std::set<std::string> suspects;
  for (size_t rule = 0; rule < rules.names.size(); ++rule) {
    if ((broken >> rule & 1U) != 0) suspects.insert(rules.names[rule]);
  }
  if ((broken & hazard_clause) != 0) suspects.insert("the order of two loads that overlap in part");
  int widest = 0;
  bool has_exclusives = false;
  for_each_access(program, [&](const Operation& it) {
    widest = std::max(widest, rules.whole_bytes_of(it));
    has_exclusives |= it.form->kind == FormKind::conditional_store;
  });
  if ((broken & wholeness_clause) != 0) suspects.insert(fmt::format("the single-copy atomicity of {} bytes", widest));
  if ((broken & atomicity_clause) != 0) {
    suspects.insert(has_exclusives ? "the atomicity of a pair of exclusives" : "the atomicity of an update");
  }
  return suspects.empty() ? std::set<std::string>{"coherence"} : suspects;
}

}  // namespace weakspot::hunt
