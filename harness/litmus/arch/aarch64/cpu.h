// The instructions that the runner needs from an AArch64 CPU. architectures.h says what each is for.
#pragma once

#include <sys/auxv.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace weakspot::cpu {

/// Most cores have 64. Where they have 128, the search finds the strides that suit them.
constexpr size_t line_bytes = 64;

inline bool has_feature(std::string_view name) {
  const unsigned long bit = name == "LSE"     ? HWCAP_ATOMICS
                            : name == "RCpc"  ? HWCAP_LRCPC
                            : name == "RCpc2" ? HWCAP_ILRCPC
                            : name == "LSE2"  ? HWCAP_USCAT
                                              : 0;
  return (getauxval(AT_HWCAP) & bit) != 0;
}
inline uint64_t ticks() {
  uint64_t now = 0;
  asm volatile("mrs %0, cntvct_el0" : "=r"(now));
  return now;
}
inline void relax() { asm volatile("yield"); }
inline void full_fence() { asm volatile("dmb sy" ::: "memory"); }
inline void store_fence() { asm volatile("dmb ishst" ::: "memory"); }
inline void flush(const void* line) { asm volatile("dc civac, %0" ::"r"(line) : "memory"); }
inline void stream(void* line) { asm volatile("stnp xzr, xzr, [%0]" ::"r"(line) : "memory"); }
inline void clear_reservation() { asm volatile("clrex" ::: "memory"); }

}  // namespace weakspot::cpu
