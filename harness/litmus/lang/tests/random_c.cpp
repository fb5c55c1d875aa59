// Random programs in C and C++, with references, scopes, casts and macros.
#include "harness/litmus/lang/tests/random_text.h"

namespace weakspot::lang {
namespace {

class RandomC : RandomText {
 public:
  RandomC(unsigned seed, bool is_cpp) : RandomText(seed), seed_(seed), is_cpp_(is_cpp) {}

  std::string program() {
    std::string text = fmt::format("#define K{} {}\n#define ORDER{} memory_order_{}\n", seed_,
                                   one_in(12) ? "1 + 2" : one_of({"7", "(200 + 100)", "0x80000000", "(-1)", "3u"}),
                                   seed_, one_of({"relaxed", "seq_cst"}));
    text += "long long out;\n";
    for (const std::string_view name : {"g", "h"}) text += declared(fmt::format("{}{}", name, seed_), type(), number());
    element_type_ = type();
    text += fmt::format("{} array{}[2] = {{1, 2}};\n", element_type_, seed_);
    variables_.push_back({fmt::format("array{}[1]", seed_), element_type_});
    const std::string atomic = one_of({"int", "unsigned char", "short", "unsigned long"});
    text +=
        fmt::format(fmt::runtime(is_cpp_ ? "std::atomic<{}> atomic{};\n" : "_Atomic({}) atomic{};\n"), atomic, seed_);
    text += fmt::format("static {} mix{}", type(), seed_);
    variables_.insert(variables_.end(), {{"a", type()}, {"b", type()}});
    text += fmt::format("({} a, {} b) ", variables_.end()[-2].type, variables_.back().type);
    text += "{ a += 1; return " + pure(2) + "; }\n";
    variables_.resize(variables_.size() - 2);
    if (is_cpp_) {
      text += fmt::format("static void bump{}({}{} a) {{ a += 3; }}\n", seed_, element_type_, one_of({"&", ""}));
    }
    return text + "void P0() " + block([&] { return statements(2); });
  }

 private:
  std::string type() {
    return one_of(
        {"int", "unsigned", "short", "unsigned char", "signed char", "long", "unsigned long long", "bool", "uint16_t"});
  }

  std::string number() {
    if (one_in(300)) return "010";
    return one_of(
        {"0", "1", "2", "5", "127", "200", "255u", "40000", "0xffffffff", "2147483648", "3L", "1ull", "true"});
  }

  std::string declared(const std::string& name, const std::string& type, const std::string& value) {
    variables_.push_back({name, type, !type.starts_with("const")});
    return fmt::format("{} {} = {};\n", type, name, value);
  }

  Variable place(const std::string& type = "") {
    return visible([&](const Variable& it) { return it.can_change && (type.empty() || it.type == type); });
  }

  std::string cast(const std::string& value) {
    const std::string to = type();
    if (!is_cpp_ || dice_.flip()) return fmt::format("({}){}", to, value);
    return fmt::format("{}({})", to.find(' ') < to.size() || dice_.flip() ? "static_cast<" + to + ">" : to, value);
  }

  /// It changes nothing, so the order of its operands cannot matter.
  std::string pure(int depth) {
    if (depth == 0) {
      return one_in(3) ? one_of({number(), fmt::format("K{}", seed_)}) : visible([](auto&) { return true; }).name;
    }
    const std::string left = pure(depth - 1);
    const std::string right = pure(static_cast<int>(dice_.below(depth)));
    switch (dice_.below(8)) {
      case 0: return cast(left);
      case 1: return fmt::format("({} {})", one_of({"-", "~", "!", "+"}), left);
      case 2: return fmt::format("({} ? {} : {})", pure(0), left, right);
      case 3: return fmt::format("({} {} {})", left, one_of({">>", "/", "%"}), one_of({"3", "7u", "2L"}));
      default:
        return fmt::format("({} {} {})", left, one_of({"+", "-", "*", "&", "|", "^", "<", "==", ">=", "&&", "||"}),
                           right);
    }
  }

  /// Of a local that may hide another, of a block further out.
  std::string declaration(const std::string& name) {
    // Its initializer already sees the new variable, so that must not name the old.
    variables_.push_back({name, "", false});
    const auto is_other = [](const Variable& it) { return !it.type.empty(); };
    const Variable target = place();
    const Variable other = place(target.type);
    const std::string value = fmt::format("{} + {}", cast(visible(is_other).name), number());
    const std::string condition = visible(is_other).name;
    variables_.pop_back();
    switch (is_cpp_ ? dice_.below(8) : 0) {
      case 1: {
        std::string text = declared(name, "auto", one_of({value, target.name, cast(target.name)}));
        variables_.back().can_change = false;  // since its type is not known here
        return text;
      }
      case 2: return referring(name, target, one_of({"auto&", target.type + "&"}), target.name);
      case 3:
        if (one_in(4)) {
          return referring(name, target, "auto&", fmt::format("{} ? {} : {}", condition, target.name, other.name));
        }
        return referring(name, target, "auto&", "*&" + target.name);
      case 4:
        return one_in(3) ? declared(name, "const " + type() + "&", target.name)
                         : declared(name, "const " + target.type + "&", target.name);
      default: return declared(name, (one_in(5) ? "const " : "") + type(), value);
    }
  }

  std::string referring(const std::string& name, const Variable& target, const std::string& type,
                        const std::string& to) {
    variables_.push_back({name, target.type});
    return fmt::format("{} {} = {};\n", type, name, to);
  }

  std::string atomic_value() {
    const std::string name = fmt::format("atomic{}", seed_);
    const std::string operand = pure(1);
    const std::string update = one_of({"fetch_add", "fetch_sub", "fetch_xor", "exchange"});
    switch (dice_.below(4)) {
      case 0: return one_of({"++" + name, name + "--", "--*&" + name, name});
      case 1: return fmt::format("({} {} {})", name, one_of({"=", "+=", "-=", "|="}), operand);
      case 2: return is_cpp_ ? fmt::format("{}.{}({}, ORDER{})", name, update, operand, seed_) : name;
      default:
        return is_cpp_ ? name + ".load()"
                       : fmt::format("atomic_{}_explicit(&{}, {}, ORDER{})", update, name, operand, seed_);
    }
  }

  std::string statement(int depth) {
    const auto inner = [&] { return block([&] { return statements(depth - 1); }); };
    const Variable target = place();
    const std::string value = pure(2);
    switch (dice_.below(depth > 0 ? 9 : 6)) {
      case 0: return fmt::format("{{ long long got = {}; out ^= got; }}\n", atomic_value());
      case 1:
        return fmt::format("{{ long long got = mix{}(({}) & 255, {}); out += got; }}\n", seed_, number(),
                           cast(number()));
      case 2: return is_cpp_ ? fmt::format("bump{}({});\n", seed_, place(element_type_).name) : target.name + "++;\n";
      case 3:
        if (target.name.find_first_of("0123456789") < target.name.size()) {
          return fmt::format("{{ {}* p = &{}; *p = {}; }}\n", target.type, target.name, value);
        }
        [[fallthrough]];
      case 4:
      case 5: return fmt::format("{} {} {};\n", target.name, one_of({"=", "+=", "-=", "^=", "*="}), value);
      case 6: return inner();
      case 7: {
        const std::string then = inner();
        return fmt::format("if ({}) {} else {}", value, then, inner());
      }
      default:
        return block([&] {
          const std::string index(depth, 'i');
          variables_.push_back({index, "int", false});
          return fmt::format("for (int {0} = 0; {0} < 2; ++{0}) {1}", index, inner());
        });
    }
  }

  std::string statements(int depth) {
    std::string text;
    for (const std::string name : {"u", "v", "w"}) {
      if (dice_.flip()) text += declaration(one_in(20) ? name : name + std::string(depth + 1, '_'));
      if (dice_.flip()) text += statement(depth);
    }
    for (int i = 0; i < 3; ++i) text += fmt::format("out = out * 31 + {};\n", pure(i % 2));
    return text;
  }

  unsigned seed_;
  bool is_cpp_;
  std::string element_type_;
};

}  // namespace

std::string random_c(unsigned seed, bool is_cpp) { return RandomC(seed, is_cpp).program(); }

}  // namespace weakspot::lang
