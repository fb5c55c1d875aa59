// The classic shapes: cycles with names, and for their families in C, who accesses what and with which values.
#pragma once

#include <string>
#include <vector>

namespace weakspot::generator {

struct Access {
  bool is_store;
  char location;
  int value;  ///< that it stores, or that it reads in the target. A location's stores are in co by their values.
};

struct Shape {
  std::string name;
  std::string cycle;
  std::vector<std::vector<Access>> threads;
  /// The second half of the threads is the first with x and y exchanged.
  bool is_symmetric = false;

  [[nodiscard]] int count(char location, bool stores) const;
};

std::vector<std::string> shape_names();
/// Throws UsageError.
Shape shape_named(std::string_view name);

}  // namespace weakspot::generator
