#include "harness/litmus/arch/architectures.h"
#include "harness/testing/testing.h"

namespace weakspot::arch::power {

#if defined(__powerpc64__)
TEST_CASE("relax leaves a Power thread at the priority that it had") {
  asm volatile("or 6,6,6");  // medium low, as Linux starts it
  const uint64_t before = cpu_priority();
  cpu_relax();
  const uint64_t after = cpu_priority();
  CHECK(before == uint64_t{3} << 50U);
  CHECK(after == before);
}
#endif

}  // namespace weakspot::arch::power
