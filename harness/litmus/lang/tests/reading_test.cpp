// Code as people write it. Each spelling must mean what the same test means in herd's C.
#include "harness/model/tests/asking.h"

namespace weakspot::model::spellings {
namespace {

/// Message passing, in which the reader leaves the flag in a and the data in b.
States passing(const std::string& text) { return states_of(parsed(text + "\nexists (1:a == 1 && 1:b == 0)"), "cpp20"); }
const States ordered{"1:a=0; 1:b=0;", "1:a=0; 1:b=1;", "1:a=1; 1:b=1;"};
const States unordered{"1:a=0; 1:b=0;", "1:a=0; 1:b=1;", "1:a=1; 1:b=0;", "1:a=1; 1:b=1;"};

/// The one state of a test with one thread.
std::string final_state(const std::string& text, const std::string& observed) {
  const litmus::Test test = parsed(fmt::format("{}\nlocations [{}]", text, observed));
  const States states = states_of(test, std::string(test.semantics().default_model));
  REQUIRE(states.size() == 1);
  return *states.begin();
}

}  // namespace

TEST_CASE("C++ atomics are taken by reference, by pointer and as globals") {
  CHECK(passing(R"(C++ t
    P0 (std::atomic<int>& x, std::atomic<int>* y) { x.store(1, std::memory_order::relaxed); y->store(1, std::memory_order_release); }
    P1 (std::atomic<int>& x, std::atomic<int>* y) { const auto a = y->load(memory_order::acquire); auto b = x.load(std::memory_order_relaxed); })") ==
        ordered);
  CHECK(passing(R"(C++ t
    std::atomic<int> x{0}, y(0);
    P0 () { x = 1; y = 1; }
    P1 () { int a = y; int b = static_cast<int>(x); })") == ordered);
  CHECK(passing(R"(C t
    std::atomic<bool> x = false, y;
    constexpr auto order = std::memory_order_relaxed;
    P0 () { x.store(true, order); y.store(true, order); }
    P1 () { int a = y.load(order); int b = x.load(order); })") == unordered);
}

TEST_CASE("the operators of a C++ atomic are single updates") {
  const auto counting = [](const std::string& statement) {
    return states_of(
        parsed(fmt::format("C++ t\nstd::atomic<int> x;\nP0 () {{ {0} }}\nP1 () {{ {0} }}\nlocations [x]", statement)),
        "cpp20");
  };
  for (const char* update : {"x++;", "++x;", "x += 1;", "x.fetch_add(1);"}) CHECK(counting(update) == States{"[x]=2;"});
  CHECK(counting("x = x + 1;") == States{"[x]=1;", "[x]=2;"});
  CHECK(final_state("C++ t\nstd::atomic<int> x{5};\nP0 () { int a = x++; int b = --x; int c = x |= 8; }",
                    "0:a; 0:b; 0:c") == "0:a=5; 0:b=5; 0:c=13;");
}

TEST_CASE("a C++ program with std::thread is a test") {
  const litmus::Test test = parsed(R"(C++ t
    #include <atomic>
    std::atomic<int> x{0}, y{0};
    int a, b;
    void first() { x.store(1, std::memory_order_release); a = y.load(std::memory_order_acquire); }
    int main() {
      std::thread t1(first);
      std::thread t2([] { y.store(1, std::memory_order_release); b = x.load(std::memory_order_acquire); });
      t1.join();
      t2.join();
      assert(a == 1 || b == 1);
    })");
  CHECK(target_of(test, "cpp20") == "allowed");
  CHECK(target_of(test, "sc") == "forbidden");
}

TEST_CASE("gcc's builtins have their orders and results") {
  const auto with = [](const std::string& writes, const std::string& reads) {
    return passing(
        fmt::format("C t\nint x, y;\nP0 () {{ __atomic_store_n(&x, 1, __ATOMIC_RELAXED); {}; }}\n"
                    "P1 () {{ int a = {}; int b = __atomic_load_n(&x, __ATOMIC_RELAXED); }}",
                    writes, reads));
  };
  CHECK(with("__atomic_store_n(&y, 1, __ATOMIC_RELEASE)", "__atomic_load_n(&y, __ATOMIC_ACQUIRE)") == ordered);
  CHECK(with("__sync_fetch_and_add(&y, 1)", "__sync_val_compare_and_swap(&y, 2, 3)") == ordered);
  CHECK(with("__sync_lock_test_and_set(&y, 1)", "__atomic_load_n(&y, __ATOMIC_ACQUIRE)") == unordered);
  CHECK(with(R"(asm volatile("" ::: "memory"); __atomic_store_n(&y, 1, __ATOMIC_RELAXED))",
             "__atomic_load_n(&y, __ATOMIC_ACQUIRE)") == unordered);
  CHECK(final_state("C t\nint x = 6;\nP0 () { int a = __sync_sub_and_fetch(&x, 1); int b = __atomic_fetch_nand(&x, 4, "
                    "__ATOMIC_RELAXED);"
                    "int c = __sync_bool_compare_and_swap(&x, -5, 9); _mm_pause(); }",
                    "0:a; 0:b; 0:c; x") == "0:a=5; 0:b=5; 0:c=1; [x]=9;");
}

TEST_CASE("C has constants, limits and helper functions") {
  CHECK(final_state(R"(C t
    #define N (1 + 2)
    static int twice(int n) { if (n < 0) return 0; return 2 * n; }
    static void add(atomic_long* to, int n) { for (int i = 0; i < N; i++) atomic_fetch_add(to, twice(n)); }
    P0 (atomic_long* x) { int n = 5; add(x, n); add(x, -1); int i = twice(twice(N)); unsigned most = UINT32_MAX - INT8_MAX; })",
                    "0:i; 0:most; 0:n; x") == "0:i=12; 0:most=4294967168; 0:n=5; [x]=30;");
}

TEST_CASE("a call runs whole, and before the assignment of its result") {
  const std::string functions = "C t\nint n;\nint next(void) { n = n + 5; return n; }\n";
  CHECK(final_state(functions + "P0 () { n += next(); }", "n") == "[n]=10;");
  for (const char* sum : {"next() + next()", "n * next()", "atomic_fetch_add(&n, next() - n)"}) {
    CHECK_THROWS_WITH(parsed(fmt::format("{}P0 () {{ int r = {}; }}", functions, sum)),
                      says("put its result in a local"));
  }
}

TEST_CASE("an early return controls nothing after its call") {
  const litmus::Test test = parsed(R"(C t
    atomic_int x, y;
    int pick(int r) { if (r) return 5; return 7; }
    P0 () { int k = pick(atomic_load_explicit(&x, memory_order_relaxed)); atomic_store_explicit(&y, 1, memory_order_relaxed); }
    P1 () { atomic_store_explicit(&x, atomic_load_explicit(&y, memory_order_relaxed), memory_order_relaxed); }
    exists (0:k=5))");
  CHECK(target_of(test, "cpp20") == "allowed");
}

TEST_CASE("C++ has its own types, casts, references and conditions") {
  CHECK(final_state(R"(C++ t
    std::atomic<int> x{1};
    P0 () {
      uint8_t low = 0, high = 0b11;
      auto a = low < high ? low : high; a--;
      auto b = x == 1; b += 2;
      const int& seen = x; x = 5; int c = seen;
      long d = (uint64_t(1) << 33);
      if (int now = x.load()) d += now;
    })",
                    "0:a; 0:b; 0:c; 0:d") == "0:a=255; 0:b=1; 0:c=1; 0:d=8589934597;");
}

TEST_CASE("Rust has constants and ranges as patterns, and wraps as a release build does") {
  CHECK(final_state(R"(Rust t
    P0 (x: &AtomicU8, flag: &AtomicBool) {
      const LOCKED: u8 = 1;
      let a = match x.load(Relaxed) { LOCKED => 10, 2..=5 => 20, 0..2 => 30, _ => 40 };
      let m = 250;
      let _: u8 = m;
      let b = m >> 9;
      let c = m.checked_add(5).is_some() && m.checked_add(6).is_none() && m.checked_sub(251).is_none();
      _ = flag.fetch_or(true, Acquire);
    })",
                    "0:a; 0:b; 0:c; flag") == "0:a=30; 0:b=125; 0:c=1; [flag]=1;");
}

TEST_CASE("Rust has its atomics, orders and fences") {
  const auto with = [](const std::string& fence) {
    return passing(fmt::format(R"(Rust t
      static X: AtomicUsize = AtomicUsize::new(0);
      P0 (y: &AtomicBool) {{ X.store(1, Relaxed); y.store(true, Ordering::Release); }}
      P1 (y: &AtomicBool) {{ let a = y.load(Ordering::Relaxed); {}(Ordering::Acquire); let b = X.load(Relaxed); }})",
                               fence));
  };
  CHECK(with("fence") == ordered);
  CHECK(with("compiler_fence") == unordered);
}

TEST_CASE("Rust has its loops, results and methods") {
  CHECK(final_state(R"(Rust t
    P0 (x: &AtomicU8) {
      let mut a = 0;
      for i in 1..=3 { a += x.fetch_add(i, Relaxed); }
      while a < 7 { a += 2; }
      let b = loop { match x.compare_exchange(6, 250, AcqRel, Acquire) { Ok(_) => continue, Err(now) => break now } };
      let c = if x.fetch_add(10, SeqCst) > 200 { x.fetch_max(9, Relaxed) } else { 1 };
      let d = x.fetch_update(SeqCst, SeqCst, |n| Some(n * 2)).unwrap();
    })",
                    "0:a; 0:b; 0:c; 0:d; x") == "0:a=8; 0:assert_failed=0; 0:b=250; 0:c=4; 0:d=9; [x]=18;");
}

TEST_CASE("a Rust program that spawns threads is a test") {
  const litmus::Test test = parsed(R"(Rust t
    static X: AtomicBool = AtomicBool::new(false);
    static Y: AtomicBool = AtomicBool::new(false);
    fn first() -> bool { X.store(true, Release); Y.load(Acquire) }
    fn main() {
      let a = thread::spawn(first);
      let b = thread::spawn(|| { Y.store(true, Release); X.load(Acquire) });
      let a = a.join().unwrap();
      let b = b.join().unwrap();
      assert!(a || b);
    })");
  CHECK(target_of(test, "cpp20") == "allowed");
  CHECK(target_of(test, "sc") == "forbidden");
}

TEST_CASE("x86 has Intel's sizes, a stack and bit operations") {
  const auto after = [](const std::vector<std::string>& code, const std::string& observed) {
    return final_state(assembly_text("X86_64", {code}, "", "int x=0x101"), observed);
  };
  CHECK(after({"mov byte ptr [x], 7", "movzx eax, byte ptr [x+1]"}, "0:rax; x") == "0:rax=1; [x]=263;");
  CHECK(after({"movq $5,%rax", "pushq %rax", "addq $1,(%rsp)", "popq %rbx"}, "0:rbx") == "0:rbx=6;");
  CHECK(after({"lock btrl $8,(x)", "setc %al", "lock btcl $1,(x)", "setc %bl"}, "0:rax; 0:rbx; x") ==
        "0:rax=1; 0:rbx=0; [x]=3;");
}

TEST_CASE("each thread has a stack of its own") {
  const auto storing = [](int value) {
    return std::vector<std::string>{fmt::format("movl ${},-8(%rsp)", value), "movl -8(%rsp),%eax"};
  };
  CHECK(states_of(parsed(assembly_text("X86_64", {storing(1), storing(2)}, "locations [0:rax; 1:rax]")), "tso") ==
        States{"0:rax=1; 1:rax=2;"});
}

TEST_CASE("an error shows its line, a caret and advice") {
  CHECK_THROWS_WITH(parsed("C t\nP0 (atomic_int* x) {\n  int r0 = atomic_lode(x);\n}\nexists (0:r0=1)"),
                    says("  int r0 = atomic_lode(x);\n") && says("^") && says("'atomic_load'"));
  CHECK_THROWS_WITH(c_test({"int r0 = load(x, relaxed);"}, "exists (r0=1)"), says("0:r0"));
  CHECK_THROWS_WITH(parsed("C t\nint f(int n) { return f(n); }\nP0 (int* x) { *x = f(1); }\nexists (x=1)"),
                    says("itself"));
  CHECK_THROWS_WITH(parsed("C t\nstruct node { int n; };\nP0 (int* x) { *x = 1; }\nexists (x=1)"),
                    says("make each member a global"));
  CHECK_THROWS_WITH(parsed("Rust t\nP0 (x: &AtomicU32) { x.store(1, Acquire); }\nexists (x=1)"), says("t.litmus:2"));
}

TEST_CASE("a race through a pointer to an atomic says why") {
  CHECK_THAT(allowed(c_test({"*x = 1;", "int r = load(x, relaxed);"}, "exists (1:r=1)"), built_in("cpp20"))
                 .undefined.value_or(""),
             says("*x is a plain access"));
}

}  // namespace weakspot::model::spellings
