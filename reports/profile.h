// What a run shows of its machine: the reorderings that it does, and the models that it fits.
#pragma once

#include <set>

#include "reports/record.h"

namespace weakspot::reports {

struct Finding {
  enum class Answer : uint8_t {
    seen,
    possible,  ///< it would explain what was seen, and so would another
    not_seen,
    only_folded,
    not_tested,
  };

  std::string_view name;
  std::string_view meaning;
  Answer answer = Answer::not_tested;
  // Of the tests that showed it, or else of those that looked for it:
  uint64_t tests = 0;
  uint64_t runs = 0;
  uint64_t sightings = 0;
  std::string best_test;
  double best_share = 0;
  double best_rate = 0;
  std::set<std::string> placements;
  std::set<std::string> closed_by;
};

struct Profile {
  std::vector<Finding> findings;  ///< none if no test bears on it
  std::set<std::string> ruled_out;
  std::set<std::string> left;
  /// Then a reordering may be the compiler's.
  bool is_from_c = false;
};

/// Assembly tests make the profile, or C tests if there are none.
class Profiler {
 public:
  void add(const TestRecord& test);
  [[nodiscard]] Profile profile() const;

 private:
  std::vector<TestRecord> assembly_, c_;
};

std::string_view spell(Finding::Answer answer);
/// How often, where and what closed it; or how hard it was looked for.
std::string details(const Finding& finding);
/// On the models.
std::string conclusion(const Profile& profile);
std::string as_text(const Profile& profile, Style style);

}  // namespace weakspot::reports
