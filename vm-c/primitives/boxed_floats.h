/* Between boxed integers and floats. */
#ifndef OM_PRIMITIVES_BOXED_FLOATS_H
#define OM_PRIMITIVES_BOXED_FLOATS_H

#include "boxed.h"
#include "float_bits.h"

/* A float that does not fit gives the least integer, as on x86. */
#define OM_CONVERSIONS(kind)                                                                         \
  OM_FULL value caml_##kind##_of_float(value *arg) {                                                 \
    const om_unsigned_##kind bound = (om_unsigned_##kind)1 << (sizeof bound * 8 - 1);                \
    om_float number = om_float_of(arg[0]);                                                           \
    return om_box_##kind(number > -(om_float)bound && number < (om_float)bound ? (om_##kind)number   \
                                                                               : (om_##kind)bound);  \
  }                                                                                                  \
  OM_LEAF value caml_##kind##_to_float(value box) { return om_of_float((om_float)om_##kind##_of(box)); }

OM_CONVERSIONS(int32)
OM_CONVERSIONS(int64)
OM_CONVERSIONS(nativeint)

typedef union {
  float number;
  int32_t bits;
} om_single_view;

OM_FULL value caml_int32_bits_of_float(value *arg) {
  return om_box_int32((om_single_view){.number = om_float_of(arg[0])}.bits);
}

OM_LEAF value caml_int32_float_of_bits(value box) {
  return om_of_float((om_single_view){.bits = om_int32_of(box)}.number);
}

OM_FULL value caml_int64_bits_of_float(value *arg) { return om_box_int64(om_double_bits_of(arg[0])); }

OM_LEAF value caml_int64_float_of_bits(value box) { return om_of_double_bits(om_int64_of(box)); }

#endif
