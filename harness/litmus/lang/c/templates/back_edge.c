
struct back_edge {
  int (*should_give_up)(struct back_edge*);
};

/* Once in every few turns of a loop, the runner may run another thread or give up. Nothing else is added to the
   tight form of a body, and a short loop never gets this far. */
#define TURN() \
  if (++turns % 8 == 0 && back_edge->should_give_up(back_edge)) return
