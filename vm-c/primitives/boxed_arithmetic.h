/* The arithmetic of Int32, Int64 and Nativeint. Shift counts are taken modulo the width. */
#ifndef OM_PRIMITIVES_BOXED_ARITHMETIC_H
#define OM_PRIMITIVES_BOXED_ARITHMETIC_H

#include "boxed.h"

#define OM_UNARY(kind, name, result)                \
  OM_FULL value caml_##kind##_##name(value *arg) {  \
    om_unsigned_##kind a = om_##kind##_of(arg[0]);  \
    return om_box_##kind(result);                   \
  }

#define OM_BINARY(kind, name, operator) OM_UNARY(kind, name, 1u * a operator (om_unsigned_##kind)om_##kind##_of(arg[1]))

#define OM_SHIFT_COUNT ((uint8_t)Int_val(arg[1]) & (sizeof a * 8 - 1))

/* The least integer divided by -1 traps on some processors. */
#define OM_DIVISION(kind, name, operator, by_minus_one)                  \
  OM_FULL value caml_##kind##_##name(value *arg) {                       \
    om_##kind a = om_##kind##_of(arg[0]), b = om_##kind##_of(arg[1]);    \
    if (b == 0) return om_raise(OM_EXN_DIVISION_BY_ZERO);                \
    return om_box_##kind(b == -1 ? by_minus_one : a operator b);         \
  }

#define OM_ARITHMETIC(kind, swap_bytes)                                                             \
  OM_UNARY(kind, neg, -a)                                                                           \
  OM_UNARY(kind, bswap, swap_bytes(a))                                                              \
  OM_UNARY(kind, shift_left, 1u * a << OM_SHIFT_COUNT)                                              \
  OM_UNARY(kind, shift_right, (om_##kind)a >> OM_SHIFT_COUNT)                                       \
  OM_UNARY(kind, shift_right_unsigned, a >> OM_SHIFT_COUNT)                                         \
  OM_BINARY(kind, add, +)                                                                           \
  OM_BINARY(kind, sub, -)                                                                           \
  OM_BINARY(kind, mul, *)                                                                           \
  OM_BINARY(kind, and, &)                                                                           \
  OM_BINARY(kind, or, |)                                                                            \
  OM_BINARY(kind, xor, ^)                                                                           \
  OM_DIVISION(kind, div, /, -a)                                                                     \
  OM_DIVISION(kind, mod, %, 0)                                                                      \
  OM_FULL value caml_##kind##_of_int(value *arg) { return om_box_##kind(Int_val(arg[0])); }         \
  OM_INLINE value caml_##kind##_to_int(value box) { return Val_int(om_field(box, 0)); }             \
  OM_INLINE value caml_##kind##_compare(value a, value b) { return Val_int(om_boxed_order(a, b)); }

#define om_swap_word(word) \
  (OM_WORD_BITS == 16 ? __builtin_bswap16(word) : OM_WORD_BITS == 32 ? __builtin_bswap32(word) : __builtin_bswap64(word))

OM_ARITHMETIC(int32, __builtin_bswap32)
OM_ARITHMETIC(int64, __builtin_bswap64)
OM_ARITHMETIC(nativeint, om_swap_word)

OM_FULL value caml_int64_of_int32(value *arg) { return om_box_int64(om_int32_of(arg[0])); }
OM_FULL value caml_int64_of_nativeint(value *arg) { return om_box_int64(om_nativeint_of(arg[0])); }
OM_FULL value caml_int64_to_int32(value *arg) { return om_box_int32(om_int32_of(arg[0])); }
OM_FULL value caml_int64_to_nativeint(value *arg) { return om_box_nativeint(om_nativeint_of(arg[0])); }
OM_FULL value caml_nativeint_of_int32(value *arg) { return om_box_nativeint(om_int32_of(arg[0])); }
OM_FULL value caml_nativeint_to_int32(value *arg) { return om_box_int32(om_nativeint_of(arg[0])); }

#endif
