/* Atomics and mutexes. No OCaml code can run in the middle of a primitive, so plain reads
 * and writes are atomic. A mutex is a reference to whether it is held. */
#ifndef OM_PRIMITIVES_DOMAINS_H
#define OM_PRIMITIVES_DOMAINS_H

#include "blocks.h"

OM_FULL value caml_atomic_make_contended(value *arg) { return om_make_cell(0, arg); }

OM_INLINE value caml_atomic_exchange(value cell, value next) {
  value previous = om_ram_field(cell, 0);
  om_ram_field(cell, 0) = next;
  return previous;
}

OM_LEAF value caml_atomic_cas(value cell, value expected, value next) {
  if (om_ram_field(cell, 0) != expected) return Val_false;
  om_ram_field(cell, 0) = next;
  return Val_true;
}

OM_LEAF value caml_atomic_fetch_add(value cell, value amount) {
  return caml_atomic_exchange(cell, om_ram_field(cell, 0) + amount - 1);
}

OM_FULL value caml_ml_mutex_new(value *arg) { return om_make_cell(0, arg); /* unit is false */ }

OM_INLINE value caml_ml_mutex_try_lock(value mutex) { return caml_atomic_cas(mutex, Val_false, Val_true); }

OM_FULL value caml_ml_mutex_lock(value *arg) {
  return Bool_val(caml_ml_mutex_try_lock(arg[0])) ? Val_unit : om_raise(OM_EXN_MUTEX_LOCK);
}

OM_FULL value caml_ml_mutex_unlock(value *arg) {
  return Bool_val(caml_atomic_exchange(arg[0], Val_false)) ? Val_unit : om_raise(OM_EXN_MUTEX_UNLOCK);
}

#endif
