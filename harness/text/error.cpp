#include "harness/text/error.h"

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <system_error>

#include "harness/text/strings.h"

namespace weakspot {
namespace {

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  if (word.size() > 100) return {};  // no slip of the hand, and the distance takes quadratic time
  size_t best = std::min<size_t>(word.size(), 2 + word.size() / 4 + 1);
  std::string text;
  for (const std::string& candidate : known) {
    if (const size_t distance = edit_distance(lower(word), lower(candidate)); distance < best) {
      best = distance;
      text = "; did you mean '" + candidate + "'?";
    }
  }
  return text;
}

std::string system_reason() { return std::generic_category().message(errno); }

}  // namespace weakspot
