// Writes and reads one word in each of many runs. The words need not be aligned, and may be part of any type.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef uint16_t __attribute__((may_alias, aligned(1))) Any16;
typedef uint32_t __attribute__((may_alias, aligned(1))) Any32;
typedef uint64_t __attribute__((may_alias, aligned(1))) Any64;

/// Each word is `step` more than the one before.
static inline void write_words(char* to, size_t stride, size_t count, int bytes, uint64_t value, uint64_t step) {
  switch (bytes) {
    case 1:
      for (size_t i = 0; i < count; ++i, value += step) *(uint8_t*)(to + i * stride) = (uint8_t)value;
      break;
    case 2:
      for (size_t i = 0; i < count; ++i, value += step) *(Any16*)(to + i * stride) = (uint16_t)value;
      break;
    case 4:
      for (size_t i = 0; i < count; ++i, value += step) *(Any32*)(to + i * stride) = (uint32_t)value;
      break;
    default:
      for (size_t i = 0; i < count; ++i, value += step) *(Any64*)(to + i * stride) = value;
  }
}

/// They go, zero-extended, into a column of rows that have `width` words.
static inline void read_words(const char* from, size_t stride, size_t count, int bytes, uint64_t* to, size_t width) {
  switch (bytes) {
    case 1:
      for (size_t i = 0; i < count; ++i) to[i * width] = *(const uint8_t*)(from + i * stride);
      break;
    case 2:
      for (size_t i = 0; i < count; ++i) to[i * width] = *(const Any16*)(from + i * stride);
      break;
    case 4:
      for (size_t i = 0; i < count; ++i) to[i * width] = *(const Any32*)(from + i * stride);
      break;
    default:
      for (size_t i = 0; i < count; ++i) to[i * width] = *(const Any64*)(from + i * stride);
  }
}
