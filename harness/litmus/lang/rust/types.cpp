#include "harness/litmus/lang/rust/types.h"

#include <algorithm>
#include <utility>

#include "harness/base/text/strings.h"

namespace weakspot::lang::rust {
namespace {

WrittenType read_plain_type(TestBuilder& builder) {
  const size_t start = builder.in.offset();
  const WrittenType it = read_written_type(builder);
  if (it.kind != WrittenType::Kind::plain) {
    builder.in.fail_at(start, "an Option, a Result or an Ordering cannot be part of another type");
  }
  if (it.type.stars == 8) builder.in.fail_at(start, "a type is limited to 8 references");
  return it;
}

WrittenType read_generic(TestBuilder& builder, const std::string& name, size_t start) {
  Scanner& in = builder.in;
  constexpr std::array<std::string_view, 7> known{"Arc",    "Box",   "AtomicPtr", "UnsafeCell", "SyncUnsafeCell",
                                                  "Option", "Result"};
  if (std::ranges::count(known, name) == 0 || !in.accept("<")) {
    in.fail_at(
        start,
        "the type '{}' is not supported; use an integer, bool, an atomic, an UnsafeCell, an array or a reference",
        name);
  }
  WrittenType it = read_plain_type(builder);
  if (in.accept(",")) it.error = read_plain_type(builder).type;
  in.expect(">");
  if (name == "Option" || name == "Result") {
    it.kind = name == "Option" ? WrittenType::Kind::option : WrittenType::Kind::result;
  } else if (name == "AtomicPtr") {
    it = {it.type.pointer().with(Qualifier::atomic)};
  } else {
    it.type = name == "Arc" || name == "Box" ? reference_to(it.type) : it.type.with(Qualifier::atomic);
  }
  return it;
}

}  // namespace

WrittenType read_written_type(TestBuilder& builder) {
  Scanner& in = builder.in;
  const Scanner::Nesting nesting(in);
  const size_t start = in.offset();
  if (in.accept_all({"(", ")"}) || in.accept("_")) return {};
  if (const bool is_raw = in.accept("*"); is_raw || in.accept("&")) {
    if (in.accept("'")) in.name("a lifetime");
    if (!in.accept("mut")) in.accept("const");
    WrittenType it = read_plain_type(builder);
    it.type = is_raw ? it.type.pointer() : reference_to(it.type);
    return it;
  }
  if (in.accept("[")) {
    WrittenType element = read_plain_type(builder);
    if (element.length) in.fail_at(start, "an array of arrays is not supported");
    if (in.accept(";")) element.length = builder.dialect.source->read_constant(builder, true).value;
    in.expect("]");
    element.type = element.type.with(Qualifier::array);
    return element;
  }
  const std::string name = read_path(builder, "a type").name;
  if (const auto scalar = scalar_named(name)) return {*scalar};
  if (const auto atomic = atomic_named(name)) return {atomic->with(Qualifier::atomic)};
  return name == "Ordering" ? WrittenType{int_type, WrittenType::Kind::order} : read_generic(builder, name, start);
}

std::optional<Type> scalar_named(std::string_view name) {
  if (name == "bool") return bool_type;
  for (const int bytes : {1, 2, 4, 8, 16}) {
    for (const Type type : {signed_type(bytes), unsigned_type(bytes)}) {
      if (name == spelling_of(type) || (bytes == 8 && name == (type.is_signed ? "isize" : "usize"))) return type;
    }
  }
  return std::nullopt;
}

std::optional<Type> atomic_named(std::string_view name) {
  return name.starts_with("Atomic") ? scalar_named(lower(name.substr(6))) : std::nullopt;
}

std::string spelling_of(Type type) {
  if (type.is_pointer()) return "a pointer to " + spelling_of(type.pointee());
  if (type.is_void()) return "()";
  return type.is_bool ? "bool" : fmt::format("{}{}", type.is_signed ? 'i' : 'u', 8 * type.bytes);
}

ItemPath read_path(TestBuilder& builder, std::string_view wanted) {
  Scanner& in = builder.in;
  constexpr std::array<std::string_view, 5> generic{"cast", "null", "null_mut", "AtomicPtr", "None"};
  ItemPath path{.name = in.name(wanted)};
  while (in.accept("::")) {
    if (!in.sees("<")) {
      path.owner = std::exchange(path.name, in.name());
      continue;
    }
    if (std::ranges::count(generic, path.name) == 0) {
      in.fail_at(in.offset(), "'::<' is not supported after '{}'; give a variable the type", path.name);
    }
    in.expect("<");
    if (const Type type = read_plain_type(builder).type; type.bytes != 0) path.argument = type;
    in.expect(">");
  }
  return path;
}

Number read_number(Scanner& in) {
  const size_t start = in.offset();
  const std::string_view rest = in.rest();
  const std::string_view token = rest.substr(0, rest.find_first_not_of("0123456789_abcdefABCDEFxoiusz"));
  std::string digits(token);
  std::erase(digits, '_');
  const unsigned base = digits.starts_with("0x")   ? 16
                        : digits.starts_with("0o") ? 8
                        : digits.starts_with("0b") ? 2
                                                   : 10;
  const size_t first = base == 10 ? 0 : 2;
  const size_t suffix = std::min(digits.find_first_of("iu"), digits.size());
  Number number{0, scalar_named(digits.substr(suffix))};
  bool is_valid = suffix > first && (suffix == digits.size() || number.type);
  for (size_t i = first; is_valid && i < suffix; ++i) {
    const size_t digit = std::string_view("0123456789abcdef").find(static_cast<char>(std::tolower(digits[i])));
    is_valid = digit < base && !__builtin_mul_overflow(number.value, base, &number.value) &&
               !__builtin_add_overflow(number.value, digit, &number.value);
  }
  if (!is_valid) in.fail_at(start, "expected an integer of up to 128 bits, found '{}'", token);
  in.advance(token.size());
  return number;
}

}  // namespace weakspot::lang::rust
