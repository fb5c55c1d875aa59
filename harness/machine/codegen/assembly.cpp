#include "harness/machine/codegen/assembly.h"

#include <algorithm>
#include <map>
#include <set>

#include "harness/base/text/error.h"
#include "harness/litmus/arch/architecture.h"
#include "harness/litmus/assembly/syntax.h"

namespace weakspot::codegen {
namespace {

using litmus::Register;

/// Gives a machine register to each register and location of the thread, as its instructions name them, and fills in
/// the architecture's `templates/body.s.mustache`. That gets these fields, where a slot is an offset in bytes:
///
///   symbol                             the name of the function
///   instance, offsets, out, back_edge  the registers that hold its arguments (see Body in body.h)
///   has_reservation                    the thread has a store-exclusive
///   has_hidden_registers               it uses condition codes or temporaries
///   has_wide_vectors                   it uses more than 16 bytes of a vector register
///
/// and these lists:
///
///   saved, restored             {register, slot}, to keep on the stack
///   moves                       {from, to}, for arguments that arrive in one of the test's registers
///   addresses                   {register, slot, has_offset, offset}: registers that start as addresses
///   constants                   {register, value, fits_in_15_bits}: those that start as numbers
///   vectors, vectors_backwards  {register, index, has_value, low, high}: the vector registers, and their first values
///   instructions                {text, gap}; a gap has the slot of its length in `offsets`, and a free register
///   results, vector_results     {register, slot, is_upper}, to store in `out`
///   back_edges                  {label, target}, one for each jump backwards
class AssemblyWriter : litmus::Names {
 public:
  AssemblyWriter(const litmus::Test& test, size_t thread, const std::string& symbol, lang::BodyForm form)
      : test_(test),
        index_(thread),
        thread_(test.threads[thread]),
        symbol_(symbol),
        architecture_(arch::architecture_of(*test.dialect)),
        convention_(architecture_.convention),
        name_(architecture_.assembler_name),
        free_(convention_.scratch) {
    free_.insert(free_.end(), convention_.saved.begin(), convention_.saved.end());
    if (form == lang::BodyForm::gapped) gaps_ = lang::gaps_of(test, thread);
  }

  std::string write() {
    place_registers();
    place_arguments();
    Rows instructions;
    for (const litmus::AssemblyLine& it : thread_.assembly) {
      Fields row{{"text", spell(it)}};
      if (const auto gap = gaps_.find(&thread_.body.operands[instructions.size()]); gap != gaps_.end()) {
        row.emplace("gap", Fields{{"slot", slot(lang::first_gap + gap->second)},
                                  {"register", name_(machine_register("the gap's"), 8)}});
      }
      instructions.emplace_back(std::move(row));
    }
    Rows results;
    Rows vector_results;
    for (size_t i = 0; const auto [index, is_upper] : litmus::result_words(test_, index_)) {
      const Register& reg = thread_.registers[index];
      (reg.is_vector() ? vector_results : results)
          .emplace_back(
              Fields{{"register", name_(machine_register(reg.name), 8)}, {"slot", slot(i++)}, {"is_upper", is_upper}});
    }
    Rows saved;
    for (const int number : convention_.saved) {
      if (std::ranges::count(free_, number) == 0) {
        saved.emplace_back(Fields{{"register", name_(number, 8)}, {"slot", slot(saved.size())}});
      }
    }
    const bool has_hidden_registers = std::ranges::count(thread_.registers, Register::hidden, &Register::number) > 0;
    fields_.insert({{"symbol", symbol_},
                    {"has_reservation", has_store_exclusive(thread_)},
                    {"has_hidden_registers", has_hidden_registers},
                    {"has_wide_vectors", has_wide_vectors_},
                    {"saved", saved},
                    {"restored", Rows(saved.rbegin(), saved.rend())},
                    {"addresses", addresses_},
                    {"constants", constants_},
                    {"vectors", vectors_},
                    {"vectors_backwards", Rows(vectors_.rbegin(), vectors_.rend())},
                    {"instructions", instructions},
                    {"results", results},
                    {"vector_results", vector_results},
                    {"back_edges", back_edges_}});
    return fill_in(architecture_.file("templates/body.s.mustache"), fields_, Escape::none);
  }

 private:
  static std::string slot(size_t index) { return std::to_string(8 * index); }

  /// A register keeps its name unless the calling convention reserves it, or the other one of its pair.
  void place_registers() {
    const auto is_free = [&](int number) { return std::ranges::count(free_, number) > 0; };
    std::set<int> of_moved_pairs;
    for (const Register& reg : thread_.registers) {
      if (reg.starts_pair && !(is_free(reg.number) && is_free(reg.number + 1))) {
        of_moved_pairs.insert({reg.number, reg.number + 1});
      }
    }
    for (const Register& reg : thread_.registers) {
      if (reg.is_vector()) {
        assign_vector(reg);
      } else if (!of_moved_pairs.contains(reg.number) && std::erase(free_, reg.number) > 0) {
        assign(reg.name, reg.number);
      }
    }
    for (int even = 0; const int number : of_moved_pairs) {
      if (number % 2 == 0) {
        const auto found = std::ranges::find_if(free_, [&](int it) { return it % 2 == 0 && is_free(it + 1); });
        if (found == free_.end()) refuse_registers();
        even = *found;
      }
      std::erase(free_, even + number % 2);
      assign(litmus::name_of({number}, *test_.dialect), even + number % 2);
    }
  }

  /// An argument that arrives in one of the test's registers moves to a register in which none arrives.
  void place_arguments() {
    constexpr std::array<const char*, 4> roles{"instance", "offsets", "out", "back_edge"};
    const size_t used = has_loop(thread_) ? 4 : 3;
    std::array<bool, 4> stays{};
    for (size_t i = 0; i < used; ++i) stays[i] = std::erase(free_, convention_.arguments[i]) > 0;
    Rows moves;
    for (size_t i = 0; i < used; ++i) {
      const std::string from = name_(convention_.arguments[i], 8);
      const std::string to = stays[i] ? from : name_(take_register(), 8);
      if (!stays[i]) moves.emplace_back(Fields{{"from", from}, {"to", to}});
      fields_.emplace(roles[i], to);
    }
    fields_.emplace("moves", moves);
  }

  [[noreturn]] void refuse_registers() const {
    fail("P{} and the harness together need more registers than the machine has", index_);
  }

  int take_register() {
    if (free_.empty()) refuse_registers();
    const int number = free_.front();
    free_.erase(free_.begin());
    return number;
  }

  void start_as_address(int number, litmus::Value value) {
    const auto [location, offset] = litmus::address_in(value).value();
    addresses_.emplace_back(Fields{{"register", name_(number, 8)},
                                   {"slot", slot(location)},
                                   {"has_offset", offset != 0},
                                   {"offset", std::to_string(offset)}});
  }

  void assign(const std::string& name, int number) {
    registers_[name] = number;
    const auto reg = std::ranges::find(thread_.registers, name, &Register::name);
    if (reg == thread_.registers.end()) return;  // only the printed code uses it, and sets it first
    if (reg->starts_as_address) return start_as_address(number, reg->initial);
    const auto initial = static_cast<int64_t>(reg->initial);
    constants_.emplace_back(Fields{{"register", name_(number, 8)},
                                   {"value", std::to_string(initial)},
                                   {"fits_in_15_bits", initial >= 0 && initial < 0x8000}});
  }

  void assign_vector(const Register& reg) {
    registers_[reg.name] = reg.number;
    vectors_.emplace_back(Fields{{"register", name_(reg.number, 16)},
                                 {"index", std::to_string(reg.number - litmus::RegisterOperand::first_vector)},
                                 {"has_value", reg.initial != 0},
                                 {"low", std::to_string(static_cast<uint64_t>(reg.initial))},
                                 {"high", std::to_string(static_cast<uint64_t>(reg.initial >> 64))}});
  }

  int machine_register(const std::string& name) {
    if (!registers_.contains(name)) assign(name, take_register());
    return registers_[name];
  }

  std::string own_label(const std::string& name) {
    return fmt::format(".L{}_{}", symbol_, labels_.try_emplace(name, labels_.size()).first->second);
  }

  std::string spell(const litmus::AssemblyLine& line) {
    const auto* definition = line.instruction.as<litmus::LabelDefinition>();
    if (definition == nullptr) return line.instruction.print(*this);
    defined_.insert(definition->name);
    return own_label(definition->name) + ":";
  }

  [[nodiscard]] const litmus::Dialect* dialect() const override { return nullptr; }

  std::string reg(const litmus::RegisterOperand& operand) override {
    has_wide_vectors_ |= operand.bytes > 16;
    return name_(machine_register(name_of(operand, *test_.dialect)), operand.bytes);
  }

  std::string location(const std::string& name) override {
    if (!locations_.contains(name)) {
      const auto index = std::ranges::find(test_.locations, name, &litmus::Location::name) - test_.locations.begin();
      start_as_address(locations_[name] = take_register(), litmus::address_of(static_cast<int>(index)));
    }
    return name_(locations_[name], 8);
  }

  /// A jump backwards goes by way of code that asks the runner whether to go on.
  std::string label(const std::string& name) override {
    if (!defined_.contains(name)) return own_label(name);
    std::string by_way_of = fmt::format("{}_turn{}", own_label(name), back_edges_.size());
    back_edges_.emplace_back(Fields{{"label", by_way_of}, {"target", own_label(name)}});
    return by_way_of;
  }

  const litmus::Test& test_;
  size_t index_;
  const litmus::Thread& thread_;
  const std::string& symbol_;
  const arch::Architecture& architecture_;
  const arch::CallingConvention& convention_;
  std::string (*name_)(int number, int bytes);

  std::vector<int> free_;
  std::map<std::string, int> registers_;  ///< the machine register for each of the test's
  std::map<std::string, int> locations_;  ///< the machine register for each location that an instruction names
  std::map<std::string, size_t> labels_;  ///< a number for each
  std::set<std::string> defined_;         ///< the labels so far
  std::map<const litmus::Expr*, size_t> gaps_;
  Fields fields_;
  Rows addresses_, constants_, vectors_, back_edges_;
  bool has_wide_vectors_ = false;
};

std::string write_assembly_body(const litmus::Test& test, size_t thread, const std::string& symbol,
                                lang::BodyForm form) {
  return AssemblyWriter(test, thread, symbol, form).write();
}

}  // namespace

const lang::Language assembly_language{"assembly", ".s", {}, {"-w"}, {"-shared"}, write_assembly_body};

}  // namespace weakspot::codegen
