#include <stddef.h>
#include <stdint.h>

#include <atomic>

using namespace std;
