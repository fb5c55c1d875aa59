// Random values for the tests of properties, with the awkward ones made likely.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>
#include <type_traits>
#include <vector>

namespace weakspot::testing {

class Dice {
 public:
  explicit Dice(unsigned seed) : bits_(seed) {}

  size_t below(size_t bound) { return bits_() % bound; }
  bool flip() { return below(2) == 0; }

  template <typename Item>
  Item one_of(std::initializer_list<Item> items) {
    return items.begin()[below(items.size())];
  }

  /// Of any width, and often all ones or a single one.
  uint64_t number() {
    const size_t shift = below(64);
    return one_of<uint64_t>({bits_() >> shift, bits_(), UINT64_MAX >> shift, uint64_t{1} << shift, below(3)});
  }

  /// UTF-8, with all that a shell or a file format gives a meaning to.
  std::string text() {
    std::string all;
    for (size_t left = below(12); left > 0; --left) {
      all += one_of<std::string>({"a", "7", " ", "\t", "\n", "\33", "\"", "'", "\\", "$", "`", "*",
                                  ";", ",", "<", "&",  "{",  "#",   "~",  "=", "é",  "→", "𝛼"});
    }
    return all;
  }

  /// Up to `most` of what `make` returns.
  template <typename Make>
  std::vector<std::invoke_result_t<Make>> some(size_t most, Make make) {
    std::vector<std::invoke_result_t<Make>> items(below(most + 1));
    for (auto& item : items) item = make();
    return items;
  }

 private:
  std::mt19937_64 bits_;
};

}  // namespace weakspot::testing
