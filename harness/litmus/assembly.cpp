#include "harness/litmus/assembly.h"

#include <algorithm>

#include "harness/text/strings.h"

namespace weakspot::litmus {

/// What the instructions of one thread have named so far.
struct ThreadNames {
  struct LabelName {
    int id = 0;
    std::optional<size_t> used_at;  ///< an offset in the source
    bool is_defined = false;
  };

  LabelName& label(const std::string& name) {
    return labels.try_emplace(name, LabelName{static_cast<int>(labels.size()), {}}).first->second;
  }

  int thread = 0;
  std::map<std::string, LabelName> labels;
  std::map<int, bool> is_always_wide;  ///< by register
};

namespace {

class TableReader {
 public:
  TableReader(Draft& draft, ReadInstruction read_instruction, Syntax syntax)
      : draft_(draft), in_(draft.in), read_instruction_(read_instruction), syntax_(syntax) {}

  void read() {
    read_heading();
    in_.set_syntax(syntax_);
    while (!ends_table()) read_row();
    in_.set_syntax({});
    for (const ThreadNames& names : threads_) finish(names);
  }

 private:
  void read_heading() {
    do {
      const auto thread = static_cast<int>(threads_.size());
      if (threads_.size() == max_threads) in_.fail_at(in_.offset(), "a test is limited to {} threads", max_threads);
      if (!in_.accept(fmt::format("p{}", thread))) in_.expect(fmt::format("P{}", thread));
      threads_.push_back({.thread = thread});
    } while (in_.accept("|"));
    in_.expect(";");
    draft_.close_threads(threads_.size());
    draft_.test.threads.resize(threads_.size());
  }

  [[nodiscard]] bool ends_table() const {
    constexpr std::array<std::string_view, 8> words{"locations", "filter", "exists", "forall", "final", "~", "(", "<<"};
    return in_.at_end() || in_.rest().starts_with("not exists") ||
           std::ranges::any_of(words, [&](std::string_view word) { return in_.sees(word); });
  }

  void read_row() {
    for (ThreadNames& names : threads_) {
      read_cell(names);
      if (&names == &threads_.back()) break;
      if (!in_.accept("|")) in_.expected(fmt::format("'|' and a cell for P{}", names.thread + 1));
    }
    if (!in_.accept(";")) in_.expected("';' at the end of the row");
  }

  void read_cell(ThreadNames& names) {
    while (accept_label(names)) continue;
    InstructionReader reader(draft_, in_, names);
    if (reader.at_end()) return;
    const size_t start = in_.offset();
    const int line = in_.line();
    read_instruction_(reader);
    reader.instruction.text = in_.text_since(start);
    for (const auto& [change, replacement] : reader.replacements) {
      reader.instruction.weakenings.push_back(weakening(names, change, replacement, line));
    }
    append(names, reader, line);
  }

  bool accept_label(ThreadNames& names) {
    const size_t start = in_.offset();
    const std::string name(in_.peek_name());
    if (name.empty() || !trim(in_.rest().substr(name.size(), 8)).starts_with(':')) return false;
    auto& label = names.label(name);
    if (label.is_defined) in_.fail_at(start, "P{} already has the label '{}'", names.thread, name);
    label.is_defined = true;
    InstructionReader reader(draft_, in_, names);
    reader.instruction.text = name + ":";
    reader.emit(LabelDefinition{label.id});
    reader.meaning = make(Label{label.id}, void_type);
    append(names, reader, in_.line());
    in_.name();
    in_.expect(":");
    return true;
  }

  Weakening weakening(const ThreadNames& names, const std::string& change, const std::vector<std::string>& texts,
                      int line) {
    const Source source{draft_.test.origin, join(texts, ";")};
    Scanner in(source, syntax_);
    ThreadNames scratch = names;  // so that the replacement leaves the test's own register sizes alone
    InstructionReader reader(draft_, in, scratch);
    while (!in.at_end()) {
      read_instruction_(reader);
      if (in.accept(";")) reader.emit("; ");
    }
    reader.instruction.text = join(texts, "; ");
    mark_line(reader, line);
    return {change, std::move(reader.instruction), std::move(reader.meaning)};
  }

  static void mark_line(InstructionReader& reader, int line) {
    reader.instruction.line = line;
    for_each_node(reader.meaning, [line](Expr& part) { part.line = line; });
  }

  void append(const ThreadNames& names, InstructionReader& reader, int line) {
    mark_line(reader, line);
    Thread& thread = draft_.test.threads[names.thread];
    thread.text += (thread.text.empty() ? "" : "\n") + reader.instruction.text;
    thread.instructions.push_back(std::move(reader.instruction));
    thread.body.operands.push_back(std::move(reader.meaning));
  }

  void finish(const ThreadNames& names) {
    for (const auto& [name, label] : names.labels) {
      if (!label.is_defined) in_.fail_at(label.used_at.value_or(0), "P{} has no label '{}'", names.thread, name);
    }
    for (const auto& [index, is_wide] : names.is_always_wide) {
      if (is_wide && !draft_.typed_registers.contains({names.thread, index})) {
        draft_.test.threads[names.thread].registers[index].type = signed_type(8);
      }
    }
  }

  Draft& draft_;
  Scanner& in_;
  ReadInstruction read_instruction_;
  Syntax syntax_;
  std::vector<ThreadNames> threads_;
};

}  // namespace

void read_table(Draft& draft, ReadInstruction read_instruction, Syntax syntax) {
  TableReader(draft, read_instruction, syntax).read();
}

std::optional<RegisterUse> InstructionReader::accept_register(int symbolic_bytes) {
  const bool marked = in.accept("%");
  if (const auto known = draft_.dialect.find_register(in.peek_name())) {
    in.name();
    return RegisterUse{draft_.reg(names_.thread, known->name, known->number), known->bytes};
  }
  if (!marked) return std::nullopt;
  const size_t start = in.offset();
  const std::string name = "%" + in.name("a register");
  // Otherwise %xmm0 or a misspelt %eaz would pass for a symbolic register.
  if (name != "%scratch" && !draft_.symbolic_registers.contains(name) && !draft_.find_register(names_.thread, name)) {
    in.fail_at(start, "{} is neither a supported register nor declared in the initial state", name);
  }
  return RegisterUse{draft_.reg(names_.thread, name, Register::symbolic), symbolic_bytes};
}

RegisterUse InstructionReader::implicit_register(std::string_view name) {
  const RegisterName known = draft_.dialect.find_register(name).value();
  return {draft_.reg(names_.thread, known.name, known.number), known.bytes};
}

RegisterUse InstructionReader::scratch_register(int bytes) {
  return {draft_.reg(names_.thread, "%scratch", Register::symbolic), bytes};
}

RegisterUse InstructionReader::hidden_register(std::string_view name) {
  return {draft_.reg(names_.thread, "." + std::string(name), Register::hidden), 8};
}

void InstructionReader::note_size(RegisterUse reg) {
  names_.is_always_wide.try_emplace(reg.reg, true).first->second &= reg.bytes == 8;
}

LocationUse InstructionReader::read_location() { return {draft_.location(in.name("a location or a register"))}; }

LabelUse InstructionReader::read_label() {
  const size_t start = in.offset();
  auto& label = names_.label(in.name("a label"));
  label.used_at = label.used_at.value_or(start);
  return {label.id};
}

Expr InstructionReader::keep(std::string_view name, Expr value) {
  const Type type = value.type;
  const RegisterUse temporary = hidden_register(name);
  does(set(temporary, std::move(value)));
  return converted(get(temporary), type);
}

void InstructionReader::may_weaken_to(std::string change, std::vector<std::string> replacement) {
  replacements.emplace_back(std::move(change), std::move(replacement));
}

Expr get(RegisterUse reg) { return converted(make(Get{reg.reg}, word_type), unsigned_type(reg.bytes)); }

Expr set(RegisterUse reg, Expr value) { return make(Set{reg.reg}, word_type, converted(std::move(value), word_type)); }

Expr as_signed(Expr value) {
  const Type type = signed_type(value.type.size());
  return converted(std::move(value), type);
}

Expr combine(Operator op, Expr left, Expr right) {
  const Type type = left.type;
  return compute(op, std::move(left), converted(std::move(right), type));
}

Expr combine(Operator op, Expr left, Value right) { return combine(op, std::move(left), constant(right, word_type)); }

Expr choose(Expr condition, Expr then, Expr otherwise) {
  const Type type = then.type;
  return make(Choice{}, type, std::move(condition), std::move(then), std::move(otherwise));
}

Expr jump(LabelUse target, Expr condition) { return make(Jump{target.label}, void_type, std::move(condition)); }

Flags::Flags(InstructionReader& its_reader)
    : reader(its_reader),
      zero(reader.hidden_register("zero")),
      negative(reader.hidden_register("negative")),
      carry(reader.hidden_register("carry")),
      overflow(reader.hidden_register("overflow")) {}

Expr Flags::compute(Operator op, Expr left, Expr right, bool inverts_borrow) {
  using enum Operator;
  const Expr a = reader.keep("left", std::move(left));
  const Expr b = reader.keep("right", converted(std::move(right), a.type));
  Expr result = reader.keep("result", combine(op, a, b));
  const auto is_negative = [](Expr value) { return combine(Operator::less, as_signed(std::move(value)), 0); };
  Expr carried = constant(0, int_type);
  Expr overflowed = constant(0, int_type);
  if (op == add || op == subtract) {
    carried =
        op == add ? combine(Operator::less, result, a) : combine(inverts_borrow ? greater_equal : Operator::less, a, b);
    overflowed =
        is_negative(combine(bit_and, combine(bit_xor, a, result), combine(bit_xor, b, op == add ? result : a)));
  }
  reader.does(set(zero, combine(equal, result, 0)));
  reader.does(set(negative, is_negative(result)));
  reader.does(set(carry, std::move(carried)));
  reader.does(set(overflow, std::move(overflowed)));
  return result;
}

Expr Flags::less() const { return combine(Operator::bit_xor, get(negative), get(overflow)); }

Expr Flags::less_or_equal() const { return combine(Operator::bit_or, less(), get(zero)); }

}  // namespace weakspot::litmus
