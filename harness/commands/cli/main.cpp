#include "harness/commands/cli/dispatch.h"

int main(int count, char** words) { return weakspot::cli::dispatch(count, words); }
