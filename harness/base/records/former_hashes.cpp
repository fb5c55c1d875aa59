#include "harness/base/records/former_hashes.h"

#include <algorithm>
#include <map>

namespace weakspot::reports {

void upgrade_hashes(std::span<TestRecord> old, std::span<const TestRecord> recent) {
  std::map<std::string, std::vector<const TestRecord*>> by_former_hash;
  for (const TestRecord& test : recent) {
    if (!test.former_hash.empty()) by_former_hash.try_emplace(test.former_hash);
  }
  for (const TestRecord& test : recent) {
    const auto found = by_former_hash.find(test.former_hash.empty() ? test.hash : test.former_hash);
    if (found != by_former_hash.end() && std::ranges::count(found->second, test.origin, &TestRecord::origin) == 0) {
      found->second.push_back(&test);
    }
  }
  std::map<std::string, size_t> met;
  for (TestRecord& test : old) {
    const auto found = by_former_hash.find(test.hash);
    if (found == by_former_hash.end()) continue;
    const std::vector<const TestRecord*>& heirs = found->second;
    const size_t place = std::min(met[test.key()]++, heirs.size() - 1);
    const auto same_file = std::ranges::find(heirs, test.origin, &TestRecord::origin);
    test.hash = (same_file != heirs.end() ? *same_file : heirs[place])->hash;
  }
}

}  // namespace weakspot::reports
