// Random programs in Rust, with references, scopes, casts, patterns and numbers whose types are inferred.
#include "harness/litmus/lang/tests/random_text.h"

namespace weakspot::lang {
namespace {

class RandomRust : RandomText {
 public:
  explicit RandomRust(unsigned seed) : RandomText(seed) {}

  std::string program() {
    std::string text =
        "static mut out: i64 = 0;\nstatic mut ARRAY: [u8; 2] = [1, 200];\nstatic A: AtomicU32 = AtomicU32::new(5);\n";
    for (const std::string type : {"u8", "i32", "u32", "i64"}) {
      text += fmt::format("static mut G_{0}: {0} = {1};\n", type, number(type));
      variables_.push_back({"G_" + type, type});
    }
    text += "const K: u32 = 1 + 2;\nfn bump(a: &mut u8, mut by: u8) -> u8 { by += 1; *a += by; by }\n";
    return text + "fn P0() { unsafe " + block([&] { return statements(2); }) + "}\n";
  }

 private:
  std::string type() { return one_of({"u8", "i32", "u32", "i64"}); }

  /// Mostly with no suffix, so it must stand where its type is told.
  std::string number(const std::string& type) {
    const std::string large = type == "u8"    ? "200"
                              : type == "i32" ? "0x7fff_ffff"
                              : type == "u32" ? "0x8000_0000"
                                              : "5_000_000_000";
    return one_of({"0", "1", "3", "100", large, "7" + type, type + "::MAX"});
  }

  Variable variable(const std::string& type, bool to_change = false) {
    return visible([&](const Variable& it) { return it.type == type && (it.can_change || !to_change); });
  }

  /// Its type does not hang on where it stands.
  std::string typed(const std::string& type, int depth) {
    if (depth == 0) return variable(type).name;
    const std::string left = typed(type, depth - 1);
    const std::string right = value(type, depth - 1);
    switch (dice_.below(9)) {
      case 0: return fmt::format("({} as {})", typed(this->type(), depth - 1), type);
      case 1: return fmt::format("({} {} {})", left, one_of({">>", "<<", "/", "%"}), one_of({"1", "3", "7"}));
      case 2: return fmt::format("{}.{}({})", left, one_of({"wrapping_add", "wrapping_mul", "max", "min"}), right);
      case 3: return fmt::format("(if {} {{ {} }} else {{ {} }})", condition(), left, right);
      case 4: return fmt::format("({{ {} = {}; {} }} + {})", variable(type, true).name, right, number(type), left);
      case 5: return fmt::format("{}.checked_{}({}).unwrap_or({})", left, one_of({"add", "sub"}), right, number(type));
      case 6:
        return fmt::format("(match {} {{ {} => {}, 4..=100 => 1, other => other }})", left,
                           one_of({"0", "1 | 3", "(1 | 2)"}), right);
      default: return fmt::format("({} {} {})", left, one_of({"+", "-", "*", "&", "|", "^"}), right);
    }
  }

  std::string value(const std::string& type, int depth) {
    if (!one_in(3)) return typed(type, depth);
    const std::string first = number(type);
    return one_of({first, "(!" + first + ")", fmt::format("({} | {})", first, number(type))});
  }

  std::string option(const std::string& type, bool is_result) {
    const std::string held = one_of({"1", "1", "100", variable(type).name});
    return is_result ? fmt::format("{}({})", one_of({"Ok", "Err"}), held) : one_of({"None", "Some(" + held + ")"});
  }

  std::string condition() {
    const std::string type = this->type();
    const std::string left = variable(type).name;
    return fmt::format("{} {} {}", left, one_of({"==", "!=", ">", "<="}), value(type, 0));
  }

  std::string declaration(const std::string& name) {
    const std::string type = this->type();
    const std::string given = typed(type, 2);
    const std::string loose = number(type);
    const std::string told = fmt::format("G_{} ^= {};", type, name);
    variables_.push_back({name, type});
    return one_of({fmt::format("let mut {} = {};\n", name, given),
                   fmt::format("let mut {}: {} = {};\n", name, type, loose),
                   fmt::format("let mut {0} = {1}; {0} += {0} + 100; {2}\n", name, loose, told),
                   fmt::format("let mut {0}; {0} = {1}; {2}\n", name, loose, told)});
  }

  std::string with_options(const std::string& type) {
    const bool is_result = dice_.flip();
    const std::string written = is_result ? fmt::format("Result<{0}, {0}>", type) : "Option<" + type + ">";
    std::string text = fmt::format("{{ let mut a: {} = {}; ", written, option(type, is_result));
    text += fmt::format("let b = {}; ", one_of({std::string("a"), option(type, is_result)}));
    text += fmt::format("a = {}; out += (a == b) as i64; ", option(type, is_result));
    return text + (is_result ? "match b { Ok(1) => out ^= 9, Ok(n) | Err(n) => out += n as i64 } }\n"
                             : "if let Some(n) = b { out += n as i64; } }\n");
  }

  std::string statement(int depth) {
    const auto inner = [&] { return block([&] { return statements(depth - 1); }); };
    const std::string type = this->type();
    const std::string target = variable(type, true).name;
    switch (dice_.below(depth > 0 ? 10 : 7)) {
      case 0:
        return fmt::format("out ^= A.{}({}, Relaxed) as i64;\n",
                           one_of({"fetch_add", "fetch_max", "fetch_min", "fetch_nand", "swap"}),
                           one_of({"K", "K * 2", variable("u32").name, "0x8000_0000 | 1"}));
      case 1: return fmt::format("out += bump(&mut {}, 2) as i64;\n", one_of({variable("u8", true).name, "ARRAY[1]"}));
      case 2: return fmt::format("{{ let r = &mut {}; *r += {}; out ^= *r as i64; }}\n", target, number(type));
      case 3:
        return fmt::format("{{ let p: *mut {0} = &mut G_{0} as *mut {1}; p.write({2}); }}\n", type, one_of({type, "_"}),
                           typed(type, 0));
      case 4: return with_options(type);
      case 5:
        return one_in(8) ? fmt::format("#[cfg(any())] {{ {} = 9; }}\n", target)
                         : "G_u8 ^= ARRAY[(G_u32 & 1) as usize];\n";
      case 6: return fmt::format("{} {} {};\n", target, one_of({"=", "+=", "-=", "^="}), value(type, 2));
      case 7: return inner();
      case 8: {
        const std::string test = condition();
        const std::string then = inner();
        return fmt::format("if {} {} else {}", test, then, inner());
      }
      default:
        return block([&] {
          variables_.push_back({"u", "u8", false});
          return "for u in 254u8..=255 " + inner();
        });
    }
  }

  std::string statements(int depth) {
    std::string text;
    for (const std::string name : {"u", "v", "w"}) {
      if (dice_.flip()) text += declaration(name);
      if (dice_.flip()) text += statement(depth);
    }
    for (int i = 0; i < 3; ++i) text += fmt::format("out = out * 31 + {} as i64;\n", typed(type(), i % 2));
    return text;
  }
};

}  // namespace

std::string random_rust(unsigned seed) { return RandomRust(seed).program(); }

}  // namespace weakspot::lang
