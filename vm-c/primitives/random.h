/* Random's seed, OCaml 5's generator (L64X128 of Steele and Vigna's LXM family), and the one
 * kind of bigarray that holds its state: a vector of int64, stored as a string. */
#ifndef OM_PRIMITIVES_RANDOM_H
#define OM_PRIMITIVES_RANDOM_H

#include "boxed.h"
#include "obj.h"

#define OM_BIGARRAY_INT64 Val_int(7)
#define OM_BIGARRAY_C_LAYOUT Val_int(0)

/* The runtime knows no source of entropy: a fresh identity only makes the calls differ. */
OM_FULL value caml_sys_random_seed(value *arg) {
  value seed = caml_fresh_oo_id(arg[0]);
  return om_make_cell(0, &seed);
}

OM_FUNCTION uint64_t om_lxm_scramble(uint64_t z) { return (z ^ z >> 32) * 0xDABA0B6EB09322E3; }

OM_FULL value caml_lxm_next(value *arg) {
  struct {
    uint64_t increment, linear, x0, x1;
  } state;
  om_copy(&state, arg[0], 0, sizeof state);
  uint64_t mixed = om_lxm_scramble(om_lxm_scramble(state.linear + state.x0)), both = state.x0 ^ state.x1;
  state.linear = state.linear * 0xD1342543DE82EF95 + state.increment;
  state.x0 = (state.x0 << 24 | state.x0 >> 40) ^ both ^ both << 16;
  state.x1 = both << 37 | both >> 27;
  __builtin_memcpy(om_ram_bytes(arg[0]), &state, sizeof state);
  return om_box_int64(mixed ^ mixed >> 32);
}

OM_FULL value caml_ba_create(value *arg) {
  if (arg[0] != OM_BIGARRAY_INT64 || arg[1] != OM_BIGARRAY_C_LAYOUT || om_array_length(arg[2]) != 1) return om_raise(OM_EXN_BIGARRAY);
  uvalue length = Int_val(om_field(arg[2], 0));
  return length > (uvalue)OM_MAX_STRING / 8 ? om_raise(OM_EXN_BIGARRAY) : om_allocate_string(length * 8);
}

OM_INLINE bool om_has_element(const value *arg) { return (uvalue)Int_val(arg[1]) < om_string_length(arg[0]) / 8; }

OM_FULL value caml_ba_get_1(value *arg) {
  int64_t element;
  if (!om_has_element(arg)) return om_raise(OM_EXN_OUT_OF_BOUNDS);
  om_copy(&element, arg[0], Int_val(arg[1]) * 8, 8);
  return om_box_int64(element);
}

OM_FULL value caml_ba_set_1(value *arg) {
  if (!om_has_element(arg)) return om_raise(OM_EXN_OUT_OF_BOUNDS);
  om_copy(om_ram_bytes(arg[0]) + Int_val(arg[1]) * 8, arg[2], 0, 8);
  return Val_unit;
}

OM_FULL value caml_ba_blit(value *arg) {
  if (om_header(arg[0]) != om_header(arg[1])) return om_raise(OM_EXN_BIGARRAY_BLIT);
  om_copy(om_ram_bytes(arg[1]), arg[0], 0, om_string_length(arg[0]));
  return Val_unit;
}

#endif
