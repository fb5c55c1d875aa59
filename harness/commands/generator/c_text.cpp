// Writes a program in the part of C that herd7 reads.
#include <fmt/format.h>

#include <set>

#include "harness/base/text/strings.h"
#include "harness/commands/generator/program_text.h"

namespace weakspot::generator {
namespace {

class CWriter {
 public:
  std::string write(const Program& program) {
    std::string threads;
    for (thread_ = 0; thread_ < program.threads.size(); ++thread_) {
      parameters_.clear();
      code_.clear();
      registers_ = 0;
      depth_ = 1;
      for (const Operation& operation : program.threads[thread_]) add(operation);
      while (--depth_ > 0) add_line("}");
      threads +=
          fmt::format("P{} ({}) {{\n{}}}\n\n", thread_, join({parameters_.begin(), parameters_.end()}, ", "), code_);
    }
    for (size_t i = 0; const FinalBytes& final : program.locations) {
      if (final[0]) wanted_.push_back(fmt::format("{}={}", location_name(i), *final[0]));
      ++i;
    }
    return fmt::format("{{ {}}}\n\n{}exists ({})\n", initial_, threads, join(wanted_, " /\\ "));
  }

 private:
  void add_line(const std::string& line) { code_ += std::string(2 * depth_, ' ') + line + "\n"; }

  void add(const Operation& it) {
    if (it.dependency == Dependency::control) {
      add_line(fmt::format("if ({} == {}) {{", source_, source_value_));
      ++depth_;
    }
    const std::string order = "memory_order_" + it.form->text;
    if (it.form->kind == FormKind::fence) return add_line("atomic_thread_fence(" + order + ");");
    parameters_.insert("atomic_int* " + location_name(it.location));
    // No value has this bit, and no compiler can know that.
    const auto depending = [&](Dependency kind) { return it.dependency == kind ? " + (" + source_ + " & 128)" : ""; };
    const std::string address = location_name(it.location) + depending(Dependency::address);
    const std::string value =
        (it.form->kind == FormKind::add ? std::to_string(addend_of(it)[0]) : std::to_string(it.value[0])) +
        depending(Dependency::data);
    switch (it.form->kind) {
      case FormKind::store: return add_line(fmt::format("atomic_store_explicit({}, {}, {});", address, value, order));
      case FormKind::load:
        return add_read(it, fmt::format("atomic_load_explicit({}, {})", address, order), it.loaded[0]);
      case FormKind::compare_swap: return add_compare_exchange(it, address, value);
      default:
        add_read(it,
                 fmt::format("atomic_{}_explicit({}, {}, {})",
                             it.form->kind == FormKind::add ? "fetch_add" : "exchange", address, value, order),
                 it.loaded[0]);
    }
  }

  void add_read(const Operation& it, const std::string& call, int result) {
    const std::string name = fmt::format("r{}", registers_++);
    add_line(fmt::format("int {} = {};", name, call));
    wanted_.push_back(fmt::format("{}:{}={}", thread_, name, result));
    if (!it.is_source) return;
    source_ = name;
    source_value_ = result;
  }

  /// herd7 takes the expected value only from a location.
  void add_compare_exchange(const Operation& it, const std::string& address, const std::string& value) {
    const std::string expected = fmt::format("e{}", expected_values_++);
    parameters_.insert("int* " + expected);
    initial_ += fmt::format("[{}] = {}; ", expected, it.expected[0]);
    const std::string& order = it.form->text;
    add_read(it,
             fmt::format("atomic_compare_exchange_strong_explicit({}, {}, {}, memory_order_{}, memory_order_{})",
                         address, expected, value, order,
                         order == "acq_rel"   ? "acquire"
                         : order == "release" ? "relaxed"
                                              : order),
             it.has_failed ? 0 : 1);
    if (it.has_failed) wanted_.push_back(fmt::format("{}={}", expected, it.loaded[0]));
  }

  std::string initial_;
  std::vector<std::string> wanted_;
  int expected_values_ = 0;

  // Of the current thread:
  size_t thread_ = 0;
  std::set<std::string> parameters_;
  std::string code_;
  int registers_ = 0;
  size_t depth_ = 1;
  std::string source_;
  int source_value_ = 0;
};

}  // namespace

std::string c_text(const Program& program) { return CWriter().write(program); }

}  // namespace weakspot::generator
