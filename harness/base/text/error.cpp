#include "harness/base/text/error.h"

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <system_error>

#include "harness/base/text/strings.h"

namespace weakspot {
namespace {

/// Counts letters added, dropped or changed, and neighbours swapped.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] =
          std::min({cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), cost[i - 1][j] + 1, cost[i][j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  if (word.size() > 100) return {};  // no slip of the hand, and the distance takes quadratic time
  size_t best = std::min<size_t>(word.size(), 2 + word.size() / 4 + 1);
  std::string text;
  for (const std::string& candidate : known) {
    if (candidate.size() >= word.size() + best) continue;
    if (const size_t distance = edit_distance(lower(word), lower(candidate)); distance < best) {
      best = distance;
      text = "; did you mean '" + candidate + "'?";
    }
  }
  return text;
}

std::string system_reason() { return std::generic_category().message(errno); }

}  // namespace weakspot
