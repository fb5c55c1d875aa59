#include "harness/commands/hunt/programs/rows.h"

#include "harness/litmus/arch/architectures.h"

#define WEAKSPOT_QUOTED(name) #name
#define WEAKSPOT_FORMS_OF(folder) "harness/litmus/arch/" WEAKSPOT_QUOTED(folder) "/templates/forms.s"

// Each row adds its offset to a table.
asm(R"(
  .macro form names, text
    .pushsection .rodata.weakspot_row_starts, "a"
    .long 9f - weakspot_rows
    .popsection
    9:
  .endm
  .macro glue name
    form
  .endm
  .macro operands roles
  .endm
  .set OFFSET, 0

  .pushsection .rodata.weakspot_row_starts, "a"
  .balign 4
  .globl weakspot_row_starts
  weakspot_row_starts:
  .popsection

  .pushsection .rodata.weakspot_rows, "a"
  .balign 16
  .globl weakspot_rows
  weakspot_rows:
  .include ")" WEAKSPOT_FORMS_OF(WEAKSPOT_HOST) R"("
  form
  .popsection
)");

extern "C" const char weakspot_rows[];            // NOLINT(modernize-avoid-c-arrays)
extern "C" const uint32_t weakspot_row_starts[];  // NOLINT(modernize-avoid-c-arrays)

namespace weakspot::hunt {

std::string_view code_of(const generator::Snippet& snippet) {
  return {&weakspot_rows[weakspot_row_starts[snippet.row]], &weakspot_rows[weakspot_row_starts[snippet.row + 1]]};
}

}  // namespace weakspot::hunt
