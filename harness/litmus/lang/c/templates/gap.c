
/* A delay between two accesses, for the gapped form of a body. It is no barrier, even to the compiler. */
static inline void weakspot_gap(ptrdiff_t turns) {
  while (--turns > 0) __asm__ __volatile__("" : "+r"(turns));
}
