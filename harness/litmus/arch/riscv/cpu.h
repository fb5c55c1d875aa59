// The instructions that the runner needs from a RISC-V CPU. architectures.h says what each is for.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace weakspot::cpu {

/// What the RVA23 profile requires, and what the cores so far have.
constexpr size_t line_bytes = 64;

/// What this process may execute. The ISA string does not tell, since the kernel can withhold each of these from user
/// code.
struct Abilities {
  bool reads_time = false;
  bool reads_cycles = false;
  bool flushes = false;  ///< Zicbom
  bool has_zalasr = false;
};

/// Tries each instruction once. Call only while the process has one thread.
Abilities detect_abilities() noexcept;
inline const Abilities abilities = detect_abilities();

inline bool has_feature(std::string_view name) { return name == "Zalasr" && abilities.has_zalasr; }

/// Prefers rdtime. It is coarse, but all harts share it, while each has an rdcycle of its own.
inline uint64_t ticks() {
  uint64_t now = 0;
  if (abilities.reads_time) {
    asm volatile("rdtime %0" : "=r"(now));
  } else if (abilities.reads_cycles) {
    asm volatile("rdcycle %0" : "=r"(now));
  } else {
    now = std::chrono::steady_clock::now().time_since_epoch().count();
  }
  return now;
}
/// pause, by its encoding. A core without Zihintpause takes it for a fence that orders nothing.
inline void relax() { asm volatile(".insn i 0x0F, 0, x0, x0, 0x010"); }
inline void full_fence() { asm volatile("fence rw,rw" ::: "memory"); }
inline void store_fence() { asm volatile("fence w,w" ::: "memory"); }
/// cbo.flush, by its encoding.
inline void flush(const void* line) {
  if (abilities.flushes) asm volatile(".insn i 0x0F, 2, x0, %0, 2" ::"r"(line) : "memory");
}
inline void stream(void* line) {
  asm volatile("sd x0, 0(%0)" ::"r"(line) : "memory");
  flush(line);
}
/// A store-conditional ends the reservation whether or not it stores.
inline void clear_reservation() {
  uint32_t scratch = 0;
  asm volatile("sc.w x0, x0, %0" : "+A"(scratch) : : "memory");
}

}  // namespace weakspot::cpu
