// The instructions that the runner needs from an x86 CPU. architectures.h says what each is for.
#pragma once

#include <cpuid.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace weakspot::cpu {

constexpr size_t line_bytes = 64;

inline const bool has_clflushopt = []() noexcept {
  unsigned a = 0, b = 0, c = 0, d = 0;
  return __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (b & bit_CLFLUSHOPT) != 0;
}();

inline bool has_feature(std::string_view name) {
  // These also ask whether the system saves the registers.
  if (name == "AVX") return __builtin_cpu_supports("avx");
  if (name == "AVX2") return __builtin_cpu_supports("avx2");
  unsigned a = 0, b = 0, c = 0, d = 0;
  const unsigned bit = name == "CX16" ? bit_CMPXCHG16B : name == "SSE4.1" ? bit_SSE4_1 : 0;
  return __get_cpuid(1, &a, &b, &c, &d) != 0 && (c & bit) != 0;
}
inline uint64_t ticks() { return __builtin_ia32_rdtsc(); }
inline void relax() { asm volatile("pause"); }
inline void full_fence() { asm volatile("mfence" ::: "memory"); }
inline void store_fence() { asm volatile("sfence" ::: "memory"); }
inline void flush(const void* line) {
  if (has_clflushopt) {
    asm volatile("clflushopt (%0)" ::"r"(line) : "memory");
  } else {
    asm volatile("clflush (%0)" ::"r"(line) : "memory");
  }
}
inline void stream(void* line) { asm volatile("movnti %0, (%0)" ::"r"(line) : "memory"); }
inline void clear_reservation() {}

}  // namespace weakspot::cpu
