#include "harness/commands/hunt/check/results.h"

#include <algorithm>
#include <cstring>

#include "harness/litmus/arch/architectures.h"

namespace weakspot::hunt {

ResultLayout::ResultLayout(const generator::Program& program) {
  for (const auto& thread : program.threads) {
    threads.push_back(size);
    for (const generator::Operation& it : thread) size += result_words_of(*it.form);
    size += cpu::apart / 8;
  }
  for (const generator::FinalBytes& location : program.locations) {
    locations.push_back(size);
    size += (location.size() + 7) / 8;
  }
  ++size;  // a cell is read as 8 bytes, wherever it starts
}

Results results_of(const generator::Program& program) {
  const ResultLayout layout(program);
  Results results(layout.size);
  for (size_t thread = 0; thread < program.threads.size(); ++thread) {
    uint64_t* at = &results[layout.threads[thread]];
    for (const generator::Operation& it : program.threads[thread]) {
      if (it.form->reads()) std::memcpy(at, it.loaded.data(), it.form->bytes);
      if (it.form->kind == generator::FormKind::conditional_store) *at = it.has_failed ? 1 : 0;
      at += result_words_of(*it.form);
    }
  }
  for (size_t i = 0; i < program.locations.size(); ++i) {
    std::ranges::transform(program.locations[i], reinterpret_cast<uint8_t*>(&results[layout.locations[i]]),
                           [](std::optional<uint8_t> byte) { return byte.value_or(0); });
  }
  return results;
}

generator::Program with_outcome(generator::Program program, const Results& results) {
  const ResultLayout layout(program);
  for (size_t thread = 0; thread < program.threads.size(); ++thread) {
    const uint64_t* at = &results[layout.threads[thread]];
    for (generator::Operation& it : program.threads[thread]) {
      if (it.form->reads()) std::memcpy(it.loaded.data(), at, it.form->bytes);
      it.has_failed = it.form->may_fail() && has_failed(it, at);
      at += result_words_of(*it.form);
    }
  }
  for (size_t i = 0; i < program.locations.size(); ++i) {
    std::copy_n(reinterpret_cast<const uint8_t*>(&results[layout.locations[i]]), program.locations[i].size(),
                program.locations[i].begin());
  }
  return program;
}

}  // namespace weakspot::hunt
