// The instructions that the runner needs from a Power CPU. architectures.h says what each is for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace weakspot::cpu {

constexpr size_t line_bytes = 128;

inline bool has_feature(std::string_view /*name*/) { return false; }
inline uint64_t ticks() { return __builtin_ppc_get_timebase(); }
/// This hardware thread's share of its core, from the Program Priority Register.
inline uint64_t priority() {
  uint64_t value = 0;
  asm volatile("mfspr %0,896" : "=r"(value));
  return value;
}
/// Lowers the priority for a moment. Linux starts a thread at medium low, so the usual `or 2,2,2` would leave it at
/// medium, above its SMT siblings.
inline void relax() { asm volatile("or 1,1,1; mtspr 896,%0" ::"r"(priority())); }
inline void full_fence() { asm volatile("sync" ::: "memory"); }
inline void store_fence() { asm volatile("eieio" ::: "memory"); }
inline void flush(const void* line) { asm volatile("dcbf 0,%0" ::"r"(line) : "memory"); }
inline void stream(void* line) { asm volatile("dcbz 0,%0; dcbf 0,%0" ::"r"(line) : "memory"); }
/// A store-conditional ends the reservation whether or not it stores.
inline void clear_reservation() {
  uint32_t scratch = 0;
  asm volatile("stwcx. %1,0,%2" : "=m"(scratch) : "r"(0), "r"(&scratch) : "cr0", "memory");
}

}  // namespace weakspot::cpu
