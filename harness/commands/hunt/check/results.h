// The outcome of one run, as a long program's code leaves it.
//
// Each thread has a stretch of words: for each read its value, from its lowest 8 bytes, and for each conditional store
// a word that is 0 if it succeeded. Bytes beyond a value's own mean nothing. The final bytes of each location follow.
#pragma once

#include <cstring>

#include "harness/commands/generator/program.h"

namespace weakspot::hunt {

using Results = std::vector<uint64_t>;

inline size_t result_words_of(const generator::InstructionForm& form) {
  // Without a branch, which would go either way at random.
  return static_cast<size_t>(form.reads()) * ((form.bytes + 7U) / 8) +
         static_cast<size_t>(form.kind == generator::FormKind::conditional_store);
}

/// Of an operation that may fail, from its own words.
inline bool has_failed(const generator::Operation& it, const uint64_t* words) {
  return it.form->reads() ? std::memcmp(words, it.expected.data(), it.form->bytes) != 0 : *words != 0;
}

/// Where each part starts, in words.
struct ResultLayout {
  explicit ResultLayout(const generator::Program& program);

  std::vector<size_t> threads;
  std::vector<size_t> locations;
  size_t size = 0;
};

Results results_of(const generator::Program& program);
generator::Program with_outcome(generator::Program program, const Results& results);

}  // namespace weakspot::hunt
