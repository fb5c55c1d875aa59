// Texts that look like another program. A reader gives each its own meaning, or refuses it and says why.
#include "harness/model/tests/asking.h"

namespace weakspot::lang::misreading {
namespace {

using testing::parsed;
using testing::says;

/// Its states, or else why it has no meaning.
std::string meaning(const std::string& text, const std::string& observed = "x") try {
  const litmus::Test test = parsed(fmt::format("{}\nlocations [{}]", text, observed));
  const model::AllowedSet set = allowed(test, model::built_in("cpp20"));
  if (set.undefined || set.fault) return set.undefined ? *set.undefined : *set.fault;
  std::string states;
  for (const auto& entry : set.states) states += spell(test, entry.first);
  return states;
} catch (const Error& error) {
  return error.what();
}

std::string in_cpp(const std::string& code) {
  return meaning("C++ t\nlong x; int y = 1, a[2];\nvoid P0() { " + code + " }");
}
std::string in_rust(const std::string& code, const std::string& items = "") {
  return meaning("Rust t\nstatic mut x: i64 = 0;\n" + items + "\nfn P0() { unsafe { " + code + " } }");
}

}  // namespace

TEST_CASE("no line of code before the first declaration is taken for a note") {
  CHECK_THAT(meaning("C t\nmy_type x = 1;\nvoid P0() { }"), says("t.litmus:2"));
  CHECK_THAT(meaning("C t\nthread_local\nint x = 1;\nvoid P0() { }"), says("t.litmus:2"));
  CHECK(meaning("C t\n\"a note\"\nCycle=Rfe Fre\nMore of a note\nint x = 1;\nvoid P0() { }") == "[x]=1;");
}

TEST_CASE("a reference is what it refers to, and a local ends with its block") {
  CHECK(in_cpp("int& r = a[y]; y = 0; r = 5; x = a[1];") == "[x]=5;");
  CHECK(in_cpp("const long& r = y; y = 2; x = r;") == "[x]=1;");
  CHECK(in_cpp("{ int y = 7; } x = y;") == "[x]=1;");
  CHECK_THAT(in_cpp("int r = 1; { int r = 2; } x = r;"), says("already declared"));
  CHECK_THAT(in_cpp("int& r = y ? a[0] : a[1]; r = 1;"), says("reference"));
  CHECK_THAT(in_cpp("{ int r = 1; } x = r;"), says("out of scope"));
}

TEST_CASE("auto and a cast have the types that the language gives them") {
  CHECK(in_cpp("unsigned char c = 255; auto r = c; ++r; x = r;") == "[x]=0;");
  CHECK(in_cpp("auto r = y == 1; r += 5; x = r;") == "[x]=1;");
  CHECK(in_cpp("x = (unsigned char)(y + 255) + static_cast<short>(65537);") == "[x]=1;");
}

TEST_CASE("herd's habits hold only in herd's form") {
  CHECK(meaning("C t\n{}\nP0(int* x) { r0 = 2; int r1; *x = r0 + r1; }") == "[x]=2;");
  CHECK_THAT(in_cpp("r0 = 2;"), says("'r0' is not declared"));
  CHECK_THAT(in_cpp("int r; x = r;"), says("has no value"));
  CHECK(meaning("C t\nint x;\nint f() { if (x) return 1; }\nvoid P0() { f(); }") == "[x]=0;");
  CHECK_THAT(meaning("C++ t\nint x;\nint f() { if (x) return 1; }\nvoid P0() { f(); }"), says("has no value"));
  CHECK(in_cpp("int r; if (y) r = 3; x = r;") == "[x]=3;");
  CHECK_THAT(meaning("C t\nint x;\nint f(int a) { if (a) return 1; }\nvoid P0() { x = f(0); }"), !says("[x]"));
  CHECK(meaning("C++ t\nstd::atomic<int> x{2};\nvoid P0() { auto* p = &x; --*p; }\nvoid P1() { --x; }") == "[x]=0;");
}

TEST_CASE("a macro means what its text means, or is refused") {
  CHECK_THAT(meaning("C t\n#define N 1 + 2\nint x;\nvoid P0() { x = N * 2; }"), says("[x]=5;") || says("parenthes"));
  CHECK_THAT(meaning("C t\n#define memory_order_acquire memory_order_relaxed\natomic_int f; int x;\n"
                     "void P0() { x = 1; f = 1; }\n"
                     "void P1() { if (atomic_load_explicit(&f, memory_order_acquire)) x = 2; }"),
             says("race"));
  CHECK_THAT(meaning("C t\nint x;\nvoid P0() {\n#if 0\nx = 1;\n#endif\n}"), says("#if"));
  CHECK_THAT(meaning("C t\nint x;\nvoid P0() { // \\\nx = 1;\n}"), says("backslash"));
  CHECK_THAT(meaning("C t\nint x;\nvoid P0() { /* *\\ \n/ x = 1; /* */ }"), says("backslash"));
  CHECK(meaning("C t\nstatic_assert(1, \"\");\n#define u 5\nint x;\nvoid P0() { x = 1u + u; }") == "[x]=6;");
}

TEST_CASE("a capture by value is not shared") {
  CHECK_THAT(meaning("C++ t\nint main() { int x = 0; std::thread t([=]() mutable { x = 1; }); t.join(); }"),
             !says("[x]=1"));
  CHECK_THAT(
      meaning("Rust t\nfn main() { let mut x = [0]; let t = thread::spawn(move || x[0] = 1); t.join().unwrap(); }",
              "x[0]"),
      says("cop"));
}

TEST_CASE("Rust refuses what would change the meaning of other code") {
  CHECK_THAT(in_rust("#[cfg(any())] { x = 1; }"), says("'cfg' is not supported"));
  CHECK_THAT(in_rust("", "use std::sync::atomic::Ordering::Relaxed as SeqCst;"), says("'as' is not supported"));
  CHECK_THAT(in_rust("x = K; const K: i64 = 2;", "const K: i64 = 1;"), says("used before this"));
  CHECK(in_rust("const K: i64 = 2; x = K;", "const K: i64 = 1;") == "[x]=2;");
  CHECK_THAT(in_rust("let mut n = 0; A.fetch_update(SeqCst, SeqCst, move |v| { n = 1; None });",
                     "static A: AtomicU8 = AtomicU8::new(0);"),
             says("own copy"));
  CHECK_THAT(in_rust("x = !&B as i64;", "static B: bool = true;"), says("is a reference"));
  CHECK_THAT(in_rust("/* /* */ x = 1; // */\n"), says("comment inside a comment"));
  CHECK_THAT(in_rust("x = (&A == &B) as i64;", "static A: u8 = 1; static B: u8 = 1;"), says("references refer to"));
  CHECK_THAT(meaning("Rust t\nfn P0() { fence(SeqCst); }\nfn fence(o: Ordering) {}", ""), says("t.litmus:3"));
}

TEST_CASE("Rust infers the types of numbers and casts") {
  CHECK(in_rust("let mut a = 200; a += a; let b: u8 = a; x = b as i64;") == "[x]=144;");
  CHECK(in_rust("let a: u32 = (0x8000_0000 | 1) << 1; x = a as i64;") == "[x]=2;");
  CHECK(in_rust("let a: u8 = 300u32 as _; x = a as i64;") == "[x]=44;");
  CHECK(in_rust("let p: *mut u64 = (&raw mut x).cast(); x = -1; x = (*p > 0) as i64;") == "[x]=1;");
  CHECK_THAT(in_rust("let a = i8::MIN; x = (a / -1) as i64;"), says("line can"));
}

TEST_CASE("Rust's Options, Results and patterns have their own parts") {
  CHECK(in_rust("let mut a = Some(1); a = None; x = (a == None) as i64;") == "[x]=1;");
  CHECK(in_rust("let a: Result<u8, i64> = Err(-300); x = a.unwrap_err();") == "0:assert_failed=0; [x]=-300;");
  CHECK(in_rust("x = match 3 { (1 | 2) => 1, _ => 2 };") == "[x]=2;");
  CHECK(in_rust("let mut a = Some(1); x = a.unwrap_or({ a = Some(2); 3 });") == "[x]=1;");
  CHECK(in_rust("for _ in u64::MAX - 1..=u64::MAX { x += 1; }") == "[x]=2;");
}

TEST_CASE("an index of Rust that is out of range is a fault, even if nothing is accessed") {
  const std::string array = "static mut A: [u32; 2] = [0; 2];";
  CHECK(in_rust("let mut i = 0; i += 1; let r = &mut A[i]; *r = 3; x = A[1] as i64;", array) == "[x]=3;");
  CHECK_THAT(in_rust("let mut i = 1; i += 1; let r = &A[i];", array), says("this line can"));
  CHECK_THAT(in_rust("let mut i = 1; i += 1; let _ = A[i];", array), says("this line can"));
  CHECK_THAT(in_rust("let i = 1 << 62; A[i] = 1;", array), says("this line can"));
  CHECK_THAT(in_rust("A[1 << 62] = 1;", array), says("out of range"));
}

TEST_CASE("a type in Rust's main tells that of a thread's value") {
  CHECK(meaning("Rust t\nlet a = thread::spawn(|| !0); let r: u8 = a.join().unwrap();", "0:a") == "0:a=255;");
  CHECK(meaning("Rust t\nlet a: JoinHandle<u8> = thread::spawn(|| !0); a.join();", "0:a") == "0:a=255;");
}

TEST_CASE("Rust reads a place when the language does, and once") {
  const auto beside_a_store = [](const std::string& code) {
    return meaning("Rust t\nstatic mut x: u32 = 0;\nfn P0() { unsafe { x = 1; } }\nfn P1() { unsafe { " + code +
                   " } }");
  };
  CHECK_THAT(beside_a_store("println!(\"{x}\");"), says("race"));
  CHECK_THAT(beside_a_store("println!(\"{}\", &x);"), says("race"));
  CHECK(beside_a_store("let w = 4; println!(\"{w:w$} {:p}\", &x);") == "[x]=1;");
  CHECK_THAT(beside_a_store("println!(\"{:?}\", Some(&x));"), says("print that by itself"));
  CHECK(beside_a_store("let _ = x; println!(\"{{x}}\");") == "[x]=1;");
  CHECK(in_rust("let mut i = 0; A[{ i += 1; i }] += 1; x = i as i64;", "static mut A: [u8; 3] = [0; 3];") == "[x]=1;");
  CHECK(in_rust("let mut p = &raw mut A; let r = &mut p; *r = &raw mut x; *p = 4;", "static mut A: i64 = 0;") ==
        "[x]=4;");
}

}  // namespace weakspot::lang::misreading
