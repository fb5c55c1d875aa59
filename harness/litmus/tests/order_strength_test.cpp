#include "harness/litmus/order_strength.h"

#include "harness/base/text/strings.h"
#include "harness/testing/testing.h"

namespace weakspot::litmus {

TEST_CASE("each memory order includes just those that give no more") {
  const auto included_in = [](Tag order) {
    std::vector<std::string> names;
    for (const auto& [other, name] : memory_orders) {
      if (includes(order, other)) names.emplace_back(name);
    }
    return join(names, " ");
  };
  CHECK(included_in(Tag::relaxed) == "relaxed");
  CHECK(included_in(Tag::load_store) == "relaxed load_store");
  CHECK(included_in(Tag::consume) == "relaxed load_store consume acquire");
  CHECK(included_in(Tag::acquire) == included_in(Tag::consume));
  CHECK(included_in(Tag::release) == "relaxed release");
  CHECK(included_in(Tag::acq_rel) == "relaxed load_store consume acquire release acq_rel");
  CHECK(included_in(Tag::seq_cst) == included_in(Tag::acq_rel) + " seq_cst");
}

}  // namespace weakspot::litmus
