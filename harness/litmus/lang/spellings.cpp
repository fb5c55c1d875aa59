#include "harness/litmus/lang/spellings.h"

#include <fmt/format.h>

#include <map>

namespace weakspot::lang {
namespace {

using namespace litmus;  // NOLINT(google-build-using-namespace): it names each kind of access

/// The only one that its __sync builtin has.
Tag order_of_sync(const Expr& operation) {
  return operation.as<Store>()                            ? Tag::release
         : operation.as<Update>() && !computes(operation) ? Tag::acquire
                                                          : Tag::seq_cst;
}

bool has_only(Tag order, const Expr& operation) {
  const auto* exchange = operation.as<CompareExchange>();
  return tags_of(operation).has(order) && (!exchange || exchange->failure.has(order));
}

/// As in "atomic_load" and "__atomic_load".
std::string stem_of(const Expr& operation) {
  if (const auto* fence = operation.as<Fence>()) return fence->is_signal ? "signal_fence" : "thread_fence";
  if (computes(operation)) return fmt::format("fetch_{}", update_name(operation.as<Update>()->op));
  return operation.as<Load>()     ? "load"
         : operation.as<Store>()  ? "store"
         : operation.as<Update>() ? "exchange"
                                  : "compare_exchange";
}

std::string sync_name(const Expr& operation) {
  if (operation.as<Fence>()) return "__sync_synchronize";
  if (operation.as<CompareExchange>()) return "__sync_bool_compare_and_swap";
  if (!computes(operation)) return operation.as<Store>() ? "__sync_lock_release" : "__sync_lock_test_and_set";
  const Update& update = *operation.as<Update>();
  if (update.yields_new_value) return fmt::format("__sync_{}_and_fetch", update_name(update.op));
  const bool is_unsigned = takes_extreme(operation) && !operation.type.is_signed;
  return fmt::format("__sync_fetch_and_{}{}", is_unsigned ? "u" : "", update_name(update.op));
}

}  // namespace

bool computes(const Expr& operation) {
  return operation.as<Update>() && operation.as<Update>()->op != Operator::replace;
}

bool takes_extreme(const Expr& operation) {
  const auto* update = operation.as<Update>();
  return update && (update->op == Operator::maximum || update->op == Operator::minimum);
}

std::string_view update_name(Operator op) {
  using enum Operator;
  static const std::map<Operator, std::string_view> names{{add, "add"},     {subtract, "sub"}, {bit_and, "and"},
                                                          {bit_or, "or"},   {bit_xor, "xor"},  {nand, "nand"},
                                                          {maximum, "max"}, {minimum, "min"}};
  return names.at(op);
}

Spelling spelling_of_function(std::string_view name) {
  if (name.starts_with("__sync_")) return name.starts_with("__sync_val_") ? Spelling::sync_for_value : Spelling::sync;
  const bool is_of_flag = name.find("test_and_set") < name.size() || name.find("clear") < name.size();
  if (!name.starts_with("__atomic_")) return is_of_flag ? Spelling::flag : Spelling::standard;
  if (is_of_flag) return Spelling::flag_builtin;
  const bool is_generic = name.ends_with("_load") || name.ends_with("_store") || name.ends_with("_exchange");
  return is_generic ? Spelling::generic_builtin : Spelling::builtin;
}

Spelling spelling_for_c(const Expr& operation) {
  const auto* update = operation.as<Update>();
  const Type type = is_access(operation) ? accessed_type(operation) : void_type;
  switch (operation.spelling) {
    case Spelling::standard:
      return takes_extreme(operation) || (update && update->op == Operator::nand) ? Spelling::builtin
                                                                                  : Spelling::standard;
    case Spelling::in_loop: return Spelling::standard;
    case Spelling::flag: return type == bool_type ? Spelling::flag : Spelling::standard;
    case Spelling::as_operator:
    case Spelling::as_step:
      // The writer's pointers are numbers, so `p++` would step by one byte.
      if (has_only(Tag::seq_cst, operation) && !(update && type.is_pointer())) return operation.spelling;
      return update && update->yields_new_value ? Spelling::builtin : Spelling::standard;
    case Spelling::sync:
    case Spelling::sync_for_value:
      // Those of 16 bytes link only with some flags, where the __atomic ones go to libatomic.
      return has_only(order_of_sync(operation), operation) && type.size() <= 8 ? operation.spelling : Spelling::builtin;
    default: return operation.spelling;
  }
}

std::string name_in_c(const Expr& operation, Spelling spelling) {
  const std::string stem = stem_of(operation);
  const std::string_view of_flag = operation.as<Store>() ? "clear" : "test_and_set";
  const auto* exchange = operation.as<CompareExchange>();
  switch (spelling) {
    case Spelling::flag: return fmt::format("atomic_flag_{}_explicit", of_flag);
    case Spelling::flag_builtin: return fmt::format("__atomic_{}", of_flag);
    case Spelling::generic_builtin: return "__atomic_" + stem;
    case Spelling::builtin:
      if (computes(operation) && operation.as<Update>()->yields_new_value) {
        return fmt::format("__atomic_{}_fetch", update_name(operation.as<Update>()->op));
      }
      return fmt::format("__atomic_{}{}", stem, computes(operation) || operation.as<Fence>() ? "" : "_n");
    case Spelling::sync: return sync_name(operation);
    case Spelling::sync_for_value: return "__sync_val_compare_and_swap";
    case Spelling::empty_asm: return "asm";
    default:
      if (operation.as<Fence>()) return "atomic_" + stem;
      return fmt::format("atomic_{}{}_explicit", stem, !exchange ? "" : exchange->is_weak ? "_weak" : "_strong");
  }
}

std::string name_in_rust(const Expr& operation) {
  if (const auto* fence = operation.as<Fence>()) return fence->is_signal ? "compiler_fence" : "fence";
  if (operation.as<Update>() && !computes(operation)) return "swap";
  const auto* exchange = operation.as<CompareExchange>();
  return stem_of(operation) + (exchange && exchange->is_weak ? "_weak" : "");
}

}  // namespace weakspot::lang
