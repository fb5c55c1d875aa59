#include <stddef.h>
#include <stdint.h>

#if __has_include(<atomic>)
#include <atomic>
#else
/* clang without a C++ library for its target. It has C's atomics in C++ too. */
#include <stdatomic.h>
namespace std {
template <typename T>
using atomic = _Atomic(T);
}
#endif

using namespace std;
