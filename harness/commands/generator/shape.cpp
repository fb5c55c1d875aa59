#include "harness/commands/generator/shape.h"

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/commands/generator/cycle.h"
#include "harness/commands/generator/program_text.h"
#include "harness/litmus/lang/c/c.h"

namespace weakspot::generator {
namespace {

Shape shape_of(const std::string& name, const std::string& cycle) {
  const Forms& forms = forms_of(*lang::c::language.dialect);
  Shape shape{name, cycle};
  for (const std::vector<Operation>& thread : program_of(read_cycle(cycle, forms), forms).threads) {
    std::vector<Access>& accesses = shape.threads.emplace_back();
    for (const Operation& it : thread) {
      accesses.push_back({it.form->writes(), location_name(it.location)[0], it.value[0]});
    }
  }
  shape.is_symmetric = cycle.substr(0, cycle.size() / 2) == cycle.substr(cycle.size() / 2 + 1);
  return shape;
}

struct NamedCycle {
  const char* name;
  const char* cycle;
};

constexpr auto named_cycles = std::to_array<NamedCycle>({
    {"SB", "PodWR Fre PodWR Fre"},
    {"MP", "PodWW Rfe PodRR Fre"},
    {"LB", "PodRW Rfe PodRW Rfe"},
    {"R", "PodWW Coe PodWR Fre"},
    {"S", "PodWW Rfe PodRW Coe"},
    {"2+2W", "PodWW Coe PodWW Coe"},
    {"WRC", "Rfe PodRW Rfe PodRR Fre"},
    {"RWC", "Rfe PodRR Fre PodWR Fre"},
    {"IRIW", "Rfe PodRR Fre Rfe PodRR Fre"},
    {"ISA2", "PodWW Rfe PodRW Rfe PodRR Fre"},
});

}  // namespace

int Shape::count(char location, bool stores) const {
  int found = 0;
  for (const auto& thread : threads) {
    for (const Access& access : thread) found += access.location == location && access.is_store == stores ? 1 : 0;
  }
  return found;
}

std::vector<std::string> shape_names() {
  std::vector<std::string> names;
  names.reserve(named_cycles.size());
  for (const NamedCycle& it : named_cycles) names.emplace_back(it.name);
  return names;
}

Shape shape_named(std::string_view name) {
  for (const NamedCycle& it : named_cycles) {
    if (it.name == upper(name)) return shape_of(it.name, it.cycle);
  }
  fail<UsageError>("there is no shape '{}'{} (the shapes are {})", name, suggestion(name, shape_names()),
                   join(shape_names(), ", "));
}

}  // namespace weakspot::generator
