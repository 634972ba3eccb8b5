/* Little-endian integers inside strings. */
#ifndef OM_PRIMITIVES_BINARY_H
#define OM_PRIMITIVES_BINARY_H

#include "boxed.h"

/* Whether the first argument has `width` bytes from the second on. */
OM_FUNCTION bool om_has_bytes(const value *arg, uint8_t width) {
  return arg[1] > 0 && (uvalue)Int_val(arg[1]) + width <= om_string_length(arg[0]);
}

#define OM_ACCESSORS(bits, type, wrap, unwrap)                                             \
  OM_FULL value caml_bytes_get##bits(value *arg) {                                         \
    type number;                                                                           \
    if (!om_has_bytes(arg, sizeof number)) return om_raise(OM_EXN_OUT_OF_BOUNDS);          \
    om_copy(&number, arg[0], Int_val(arg[1]), sizeof number);                              \
    return wrap(number);                                                                   \
  }                                                                                        \
  OM_FULL value caml_bytes_set##bits(value *arg) {                                         \
    type number = unwrap(arg[2]);                                                          \
    if (!om_has_bytes(arg, sizeof number)) return om_raise(OM_EXN_OUT_OF_BOUNDS);          \
    __builtin_memcpy(om_ram_bytes(arg[0]) + Int_val(arg[1]), &number, sizeof number);      \
    return Val_unit;                                                                       \
  }

OM_ACCESSORS(16, uint16_t, Val_int, Int_val)
OM_ACCESSORS(32, int32_t, om_box_int32, om_int32_of)
OM_ACCESSORS(64, int64_t, om_box_int64, om_int64_of)

OM_INLINE value caml_bswap16(value number) { return Val_int(__builtin_bswap16(Int_val(number))); }

#endif
