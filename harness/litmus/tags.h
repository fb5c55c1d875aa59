// What an access or a fence is marked with. A model sees each tag as a set of events.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <string_view>

namespace weakspot::litmus {

enum class Tag : uint8_t {
  // C
  atomic,
  plain,
  relaxed,
  load_store,
  consume,
  acquire,
  release,
  acq_rel,
  seq_cst,
  // every assembly dialect: part of a locked instruction or an exclusive pair
  exclusive,
  // x86
  mfence,
  sfence,
  lfence,
  // AArch64
  load_acquire,
  load_acquire_pc,
  store_release,
  no_return,
  dmb_sy,
  dmb_ld,
  dmb_st,
  dsb_sy,
  dsb_ld,
  dsb_st,
  isb,
  // Power
  sync,
  lwsync,
  eieio,
  isync,
};

struct TagName {
  Tag tag;
  std::string_view name;
};

/// The names are herd's, which has two uses for A.
inline constexpr auto tag_names = std::to_array<TagName>({
    {Tag::atomic, "A"},        {Tag::plain, "NA"},       {Tag::relaxed, "RLX"},       {Tag::load_store, "LOAD_STORE"},
    {Tag::consume, "CON"},     {Tag::acquire, "ACQ"},    {Tag::release, "REL"},       {Tag::acq_rel, "ACQ_REL"},
    {Tag::seq_cst, "SC"},      {Tag::exclusive, "X"},    {Tag::mfence, "MFENCE"},     {Tag::sfence, "SFENCE"},
    {Tag::lfence, "LFENCE"},   {Tag::load_acquire, "A"}, {Tag::load_acquire_pc, "Q"}, {Tag::store_release, "L"},
    {Tag::no_return, "NoRet"}, {Tag::dmb_sy, "DMB.SY"},  {Tag::dmb_ld, "DMB.LD"},     {Tag::dmb_st, "DMB.ST"},
    {Tag::dsb_sy, "DSB.SY"},   {Tag::dsb_ld, "DSB.LD"},  {Tag::dsb_st, "DSB.ST"},     {Tag::isb, "ISB"},
    {Tag::sync, "SYNC"},       {Tag::lwsync, "LWSYNC"},  {Tag::eieio, "EIEIO"},       {Tag::isync, "ISYNC"},
});

class Tags {
 public:
  constexpr Tags() = default;
  constexpr Tags(std::initializer_list<Tag> tags) {
    for (const Tag tag : tags) bits_ |= uint32_t{1} << static_cast<unsigned>(tag);
  }

  [[nodiscard]] constexpr bool has(Tag tag) const { return meets({tag}); }
  [[nodiscard]] constexpr bool meets(Tags other) const { return (bits_ & other.bits_) != 0; }
  [[nodiscard]] constexpr Tags with(Tags other) const { return from_bits(bits_ | other.bits_); }
  [[nodiscard]] constexpr Tags without(Tags other) const { return from_bits(bits_ & ~other.bits_); }
  constexpr auto operator<=>(const Tags&) const = default;

 private:
  static constexpr Tags from_bits(uint32_t bits) {
    Tags tags;
    tags.bits_ = bits;
    return tags;
  }

  uint32_t bits_ = 0;
};

/// C's memory orders, by their names after `memory_order_`.
inline constexpr auto memory_orders = std::to_array<TagName>({
    {Tag::relaxed, "relaxed"},
    {Tag::load_store, "load_store"},
    {Tag::consume, "consume"},
    {Tag::acquire, "acquire"},
    {Tag::release, "release"},
    {Tag::acq_rel, "acq_rel"},
    {Tag::seq_cst, "seq_cst"},
});

/// The memory order among `tags`, or nothing if they have none.
constexpr std::string_view order_name(Tags tags) {
  for (const auto& [tag, name] : memory_orders) {
    if (tags.has(tag)) return name;
  }
  return {};
}

}  // namespace weakspot::litmus
