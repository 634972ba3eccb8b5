/* The chain of C variables that are roots, shared by the runtime and `caml/memory.h`. */
#ifndef OM_STUB_ROOTS_H
#define OM_STUB_ROOTS_H

#include "word.h"

#define OM_MAX_GLOBAL_ROOTS 16

typedef struct om_roots {
  struct om_roots *next;
  value *first;
  size_t count;
} om_roots;

extern om_roots *om_local_roots;

#endif
