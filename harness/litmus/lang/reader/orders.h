// The memory orders that each kind of operation may take.
#pragma once

#include "harness/litmus/lang/reader/thread_builder.h"
#include "harness/litmus/order_strength.h"

namespace weakspot::lang::reader {

struct OrderRule {
  std::string_view operation;
  Tags refused;
};

constexpr OrderRule load_rule{"a load", {Tag::release, Tag::acq_rel}};
constexpr OrderRule store_rule{"a store", {Tag::load_store, Tag::consume, Tag::acquire, Tag::acq_rel}};
constexpr OrderRule update_rule{"an update", {}};
constexpr OrderRule failure_rule{"a failed compare-exchange", load_rule.refused};
constexpr OrderRule fence_rule{"a fence", {Tag::load_store}};

}  // namespace weakspot::lang::reader
