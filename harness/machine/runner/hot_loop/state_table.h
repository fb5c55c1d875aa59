// Counts states in a hash table whose size is fixed beforehand.
#pragma once

#include <stddef.h>
#include <stdint.h>

/// Entries keep their numbers, and states are compared in full: two can never be counted as one. Its owner sees to it
/// that there is room for every state that is added, and a slot to spare.
typedef struct StateTable {
  size_t width;  ///< of a state, in words
  unsigned log2_slots;
  uint32_t* slots;   ///< each is an entry plus 1, or 0 as at first
  uint64_t* states;  ///< by entry
  uint64_t* counts;  ///< by entry
  size_t size;       ///< in entries
} StateTable;

__attribute__((noinline, unused)) static size_t insert_state(StateTable* table, size_t slot, const uint64_t* state) {
  const size_t entry = table->size++;
  for (size_t i = 0; i < table->width; ++i) table->states[entry * table->width + i] = state[i];
  table->counts[entry] = 0;
  table->slots[slot] = (uint32_t)table->size;
  return entry;
}

/// Adds an entry if there is none. `width` is the table's, as a constant where it can be, so that the loops unroll.
__attribute__((always_inline)) static inline size_t entry_of(StateTable* table, const uint64_t* state, size_t width) {
  uint64_t hash = 0;
  for (size_t i = 0; i < width; ++i) hash = ((hash << 23U | hash >> 41U) ^ state[i]) * 0x9E3779B97F4A7C15;
  for (size_t slot = hash >> (64 - table->log2_slots);; slot = (slot + 1) & (((size_t)1 << table->log2_slots) - 1)) {
    if (__builtin_expect(table->slots[slot] == 0, 0)) return insert_state(table, slot, state);
    const size_t entry = table->slots[slot] - 1;
    uint64_t differs = 0;
    for (size_t i = 0; i < width; ++i) differs |= state[i] ^ table->states[entry * width + i];
    if (__builtin_expect(differs == 0, 1)) return entry;
  }
}

__attribute__((always_inline)) static inline void add_states_of_width(StateTable* table, const uint64_t* states,
                                                                      size_t count, size_t width) {
  for (size_t i = 0; i < count; ++i) {
    const size_t entry = entry_of(table, states + i * width, width);
    ++table->counts[entry];
  }
}

/// Counts each of `count` states that lie in a row. Not inlined, so that its loops have the registers to themselves.
__attribute__((noinline, unused)) static void add_states(StateTable* table, const uint64_t* states, size_t count) {
  switch (table->width) {
    case 1: add_states_of_width(table, states, count, 1); break;
    case 2: add_states_of_width(table, states, count, 2); break;
    case 3: add_states_of_width(table, states, count, 3); break;
    case 4: add_states_of_width(table, states, count, 4); break;
    default: add_states_of_width(table, states, count, table->width);
  }
}
