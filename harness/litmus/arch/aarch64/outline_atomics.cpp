#include "harness/litmus/arch/aarch64/outline_atomics.h"

#include <map>

#include "harness/base/text/template.h"
#include "harness/litmus/arch/aarch64/aarch64.h"

namespace weakspot::arch::aarch64 {
namespace {

/// The fields of the template for one function. `computation` is the instruction that makes the new value, if one does.
Fields fields_of(const std::string& operation, const std::string& computation, int bytes, std::string_view order) {
  // gcc's __sync builtins are full barriers, but for the swap, which only acquires. Their loops end in a fence, and so
  // need no load that acquires.
  const bool is_sync = order == "sync";
  return {{"name", fmt::format("__aarch64_{}{}_{}", operation, bytes, order)},
          {operation != "cas" ? "is_update"
           : bytes == 16      ? "is_pair"
                              : "is_cas",
           true},
          {"operation", operation},
          {"is_swap", operation == "swp"},
          {"computation", computation},
          {"is_sync", is_sync},
          {"a", order.starts_with("acq") || is_sync ? "a" : ""},
          {"a_in_loop", order.starts_with("acq") ? "a" : ""},
          {"l", order.ends_with("rel") || (is_sync && operation != "swp") ? "l" : ""},
          {"size", bytes == 1   ? "b"
                   : bytes == 2 ? "h"
                                : ""},
          {"is_narrow", bytes < 4},
          {"r", bytes >= 8 ? "x" : "w"}};
}

/// By name.
std::map<std::string, Fields, std::less<>> outline_functions() {
  const std::map<std::string, std::string> computations{{"cas", ""},      {"swp", ""},      {"ldadd", "add"},
                                                        {"ldclr", "bic"}, {"ldeor", "eor"}, {"ldset", "orr"}};
  std::map<std::string, Fields, std::less<>> all;
  for (const auto& [operation, computation] : computations) {
    for (int bytes = 1; bytes <= (operation == "cas" ? 16 : 8); bytes *= 2) {
      for (const std::string_view order : {"relax", "acq", "rel", "acq_rel", "sync"}) {
        const Fields fields = fields_of(operation, computation, bytes, order);
        all[std::get<std::string>(fields.at("name").value)] = fields;
      }
    }
  }
  return all;
}

template <bool has_lse>
std::string outline_text(std::string_view function) {
  static const auto functions = outline_functions();
  const auto found = functions.find(function);
  if (found == functions.end()) return {};
  Fields fields = found->second;
  fields.emplace("has_lse", has_lse);
  return fill_in(architecture.file("templates/outline_atomics.s.mustache"), std::move(fields), Escape::none);
}

}  // namespace

const std::array<OutlineAtomics, 2> outline_atomics{{{"outline atomics on a CPU with LSE", outline_text<true>},
                                                     {"outline atomics on a CPU without LSE", outline_text<false>}}};

}  // namespace weakspot::arch::aarch64
