#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
