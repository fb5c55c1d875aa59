// A program as the checker sees it: an event for each cell of each read and write, and the stores by their values.
#pragma once

#include "harness/commands/hunt/check/cells.h"
#include "harness/commands/hunt/check/program_order.h"

namespace weakspot::hunt {

struct CellEvent {
  enum class Role : uint8_t {
    read,
    read_of_own_write,  ///< of an update that is one node
    write,
    write_or_write_back,  ///< of a compare-and-swap that may write the old value again when it fails
  };

  uint32_t cell = 0;
  uint32_t node = 0;
  uint32_t place = 0;  ///< of a read, the byte of the results that its value starts at; of a write, its store
  Role role = Role::read;
  bool continues_whole = false;  ///< it is one whole access with the event before

  [[nodiscard]] bool is_read() const { return role < Role::write; }
};

/// One cell of a write. A thread's stores are numbered in program order.
struct CellStore {
  /// More than two stores have its value, or two that may come in either order.
  static constexpr uint32_t many = none - 1;

  uint32_t cell = 0;
  uint32_t thread = none;
  uint32_t node = none;
  uint32_t whole = none;  ///< the first store of its whole access
  uint32_t twin = none;   ///< a later store with the same value, or `many`
};

/// One cell of an update, or of a pair of exclusives.
struct CellUpdate {
  uint32_t read;  ///< the event
  uint32_t store;
};

/// A write that may fail.
struct ConditionalWrite {
  const generator::Operation* operation;
  uint32_t place;  ///< the word of its results
  uint32_t first_event, end_event;
};

/// The program must outlive it.
class Events {
 public:
  Events(const generator::Program& program, const Rules& rules, Clauses enabled);

  /// The first store that gives the cell this value, or `none`.
  [[nodiscard]] uint32_t store_of(uint32_t cell, uint64_t value) const { return table_[slot_of(cell, value)].store; }

  ProgramCells cells;
  std::vector<uint64_t> masks;  ///< by cell
  std::vector<CellEvent> all;   ///< a thread after another
  std::vector<uint32_t> reads;  ///< of those
  std::vector<uint32_t> thread_ends;
  std::vector<CellStore> stores;  ///< the first are the cells' initial values
  std::vector<CellUpdate> updates;
  std::vector<ConditionalWrite> conditions;
  std::vector<CellEvent> finals;  ///< reads of the final values
  std::vector<OperationNodes> nodes;
  uint32_t node_count = 0;

 private:
  struct Slot {
    uint64_t value = 0;
    uint32_t cell = 0;
    uint32_t store = none;
  };

  [[nodiscard]] size_t slot_of(uint32_t cell, uint64_t value) const {
    size_t slot = (value + cell * uint64_t{0x632BE59BD9B4E019}) * 0x9E3779B97F4A7C15 >> shift_;
    while (table_[slot].store != none && (table_[slot].value != value || table_[slot].cell != cell)) {
      slot = (slot + 1) & (table_.size() - 1);
    }
    return slot;
  }

  NodeRange add_events(const generator::Operation& it, CellEvent::Role role, uint32_t place);
  void add_operation(const generator::Operation& it, uint32_t word);
  void name_store(uint32_t store, uint64_t value, bool may_fail);

  const Rules& rules_;
  Clauses enabled_;
  std::vector<Slot> table_;
  int shift_ = 0;
  std::vector<bool> may_fail_;  ///< by store
  uint32_t last_read_ = 0;      ///< the first event of the last read that a write may pair with
  uint32_t last_reserve_ = 0;
};

}  // namespace weakspot::hunt
