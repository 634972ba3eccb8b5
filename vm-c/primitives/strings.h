/* Strings and bytes. The callers of blit and fill have checked the bounds. */
#ifndef OM_PRIMITIVES_STRINGS_H
#define OM_PRIMITIVES_STRINGS_H

#include "blocks.h"

OM_FULL value caml_create_bytes(value *arg) {
  uvalue length = Int_val(arg[0]);
  if (length > (uvalue)OM_MAX_STRING) return om_raise(OM_EXN_BYTES_CREATE);
  return om_allocate_string(length);
}

OM_LEAF value caml_blit_bytes(value from, value from_index, value to, value to_index, value count) {
  om_copy(om_ram_bytes(to) + Int_val(to_index), from, Int_val(from_index), Int_val(count));
  return Val_unit;
}

OM_LEAF value caml_fill_bytes(value bytes, value start, value count, value byte) {
  __builtin_memset(om_ram_bytes(bytes) + Int_val(start), (uint8_t)Int_val(byte), Int_val(count));
  return Val_unit;
}

/* -1, 0 or 1, as `a` comes before, with or after `b`. */
OM_FUNCTION int8_t om_string_order(value a, value b) {
  om_size a_length = om_string_length(a), b_length = om_string_length(b);
  for (om_size i = 0; i != a_length; i++) {
    if (i == b_length) return 1;
    uint8_t x = om_byte(a, i), y = om_byte(b, i);
    if (x != y) return x < y ? -1 : 1;
  }
  return a_length == b_length ? 0 : -1;
}

OM_INLINE value caml_string_compare(value a, value b) { return Val_int(om_string_order(a, b)); }
OM_INLINE value caml_string_equal(value a, value b) { return Val_bool(om_string_order(a, b) == 0); }
OM_INLINE value caml_string_notequal(value a, value b) { return Val_bool(om_string_order(a, b) != 0); }
OM_INLINE value caml_string_lessthan(value a, value b) { return Val_bool(om_string_order(a, b) < 0); }
OM_INLINE value caml_string_lessequal(value a, value b) { return Val_bool(om_string_order(a, b) <= 0); }
OM_INLINE value caml_string_greaterthan(value a, value b) { return Val_bool(om_string_order(a, b) > 0); }
OM_INLINE value caml_string_greaterequal(value a, value b) { return Val_bool(om_string_order(a, b) >= 0); }

#endif
