// Picks the subcommand, and turns whatever goes wrong into a message and an exit code.
#pragma once

namespace weakspot::cli {

/// Takes what `main` does.
int dispatch(int count, char** words);

}  // namespace weakspot::cli
