#include "harness/litmus/arch/compiler_output.h"

#include "harness/litmus/assembly/syntax.h"

namespace weakspot::arch {

std::string Statement::text() const { return litmus::with_operands(mnemonic, operands); }

}  // namespace weakspot::arch
