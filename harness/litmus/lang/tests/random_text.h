// What the makers of random programs have in common. Each program has one thread, and folds its values into `out`.
#pragma once

#include <fmt/format.h>

#include <functional>

#include "harness/testing/dice.h"

namespace weakspot::lang {

class RandomText {
 protected:
  struct Variable {
    std::string name;
    std::string type;
    bool can_change = true;
  };

  explicit RandomText(unsigned seed) : dice_(seed) {}

  bool one_in(size_t count) { return dice_.below(count) == 0; }
  std::string one_of(std::initializer_list<std::string> items) { return dice_.one_of(items); }

  /// One that no later variable hides. There must be one.
  Variable visible(const std::function<bool(const Variable&)>& is_wanted) {
    std::vector<Variable> all;
    for (const Variable& it : variables_) {
      std::erase_if(all, [&](const Variable& hidden) { return hidden.name == it.name; });
      if (is_wanted(it)) all.push_back(it);
    }
    return all.at(dice_.below(all.size()));
  }

  /// `make` gives the statements. Their variables end with the block.
  std::string block(const std::function<std::string()>& make) {
    const size_t outer = variables_.size();
    std::string text = "{\n" + make() + "}\n";
    variables_.resize(outer);
    return text;
  }

  testing::Dice dice_;
  std::vector<Variable> variables_;
};

/// With a function P0 and a global `out`. No two seeds have another name in common outside P0.
std::string random_c(unsigned seed, bool is_cpp);
std::string random_rust(unsigned seed);

}  // namespace weakspot::lang
