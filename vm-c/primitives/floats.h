/* Float arithmetic, and what can be told from a float's word alone. */
#ifndef OM_PRIMITIVES_FLOATS_H
#define OM_PRIMITIVES_FLOATS_H

#include "float_order.h"

OM_LEAF value caml_add_float(value a, value b) { return om_of_float(om_operand_of(a) + om_operand_of(b)); }
OM_LEAF value caml_sub_float(value a, value b) { return om_of_float(om_operand_of(a) - om_operand_of(b)); }
OM_LEAF value caml_mul_float(value a, value b) { return om_of_float(om_operand_of(a) * om_operand_of(b)); }
OM_LEAF value caml_div_float(value a, value b) { return om_of_float(om_operand_of(a) / om_operand_of(b)); }

#if OM_WORD_BITS == 16

#define OM_FLOAT_STEP 2
#define OM_LEAST_NORMAL Val_int(0x200)
#define OM_INFINITY Val_int(OM_SHORT_INFINITY)

OM_INLINE bool om_is_negative(value v) { return v < 0 || v == OM_MINUS_ZERO || v == OM_MINUS_NAN; }

OM_LEAF value caml_neg_float(value v) {
  if (om_is_nan(v)) return OM_NAN + OM_MINUS_NAN - v;
  if (v == OM_ZERO || v == OM_MINUS_ZERO) return OM_ZERO + OM_MINUS_ZERO - v;
  return 2 - v;
}

#else

#define OM_FLOAT_STEP 1
#define OM_LEAST_NORMAL (OM_ZERO + ((value)1 << (OM_WORD_BITS == 32 ? 23 : 52)))
#define OM_INFINITY (OM_ZERO + (value)OM_INFINITY_BITS)

OM_INLINE bool om_is_negative(value v) { return v < 0; }

OM_INLINE value caml_neg_float(value v) { return -v; }

#endif

OM_LEAF value caml_abs_float(value v) { return om_is_negative(v) ? caml_neg_float(v) : v; }
OM_INLINE value caml_signbit_float(value v) { return Val_bool(om_is_negative(v)); }

OM_LEAF value caml_copysign_float(value v, value sign) {
  return om_is_negative(v) == om_is_negative(sign) ? v : caml_neg_float(v);
}

OM_FUNCTION int8_t om_partial_order(value a, value b) { return om_float_order(a, b, false); }

OM_INLINE value caml_eq_float(value a, value b) { return Val_bool(om_partial_order(a, b) == 0); }
OM_INLINE value caml_neq_float(value a, value b) { return Val_bool(om_partial_order(a, b) != 0); }
OM_INLINE value caml_lt_float(value a, value b) { return Val_bool(om_partial_order(a, b) < 0); }
OM_INLINE value caml_le_float(value a, value b) { return Val_bool(om_partial_order(a, b) <= 0); }
OM_INLINE value caml_gt_float(value a, value b) { return caml_lt_float(b, a); }
OM_INLINE value caml_ge_float(value a, value b) { return caml_le_float(b, a); }
OM_LEAF value caml_float_compare(value a, value b) { return Val_int(om_float_order(a, b, true)); }

OM_LEAF value caml_float_of_int(value number) { return om_of_float((om_float)Int_val(number)); }

/* What does not fit the machine's integer gives 0, as it does in ocamlrun on x86. */
OM_LEAF value caml_int_of_float(value v) {
  om_float_view view = {om_float_of(v)};
#if OM_WORD_BITS == 64
  return (view.bits & ~OM_SIGN_BIT) < (om_float_bits)(1023 + 63) << 52 ? Val_int((int64_t)view.number) : Val_int(0);
#else
  return (view.bits & ~OM_SIGN_BIT) < (om_float_bits)(127 + 31) << 23 ? Val_int((int32_t)view.number) : Val_int(0);
#endif
}

OM_LEAF value caml_classify_float(value v) {
  enum { NORMAL, SUBNORMAL, ZERO, INFINITE, NOT_A_NUMBER };
  v = caml_abs_float(v);
  if (v == OM_NAN) return Val_int(NOT_A_NUMBER);
  if (v == OM_INFINITY) return Val_int(INFINITE);
  return Val_int(v == OM_ZERO ? ZERO : v < OM_LEAST_NORMAL ? SUBNORMAL : NORMAL);
}

/* Neighbouring magnitudes have neighbouring words. */
OM_LEAF value caml_nextafter_float(value from, value toward) {
  int8_t order = om_partial_order(from, toward);
  if (om_is_nan(from)) return from;
  if (order == 0 || order == OM_UNORDERED) return toward;
  value magnitude = caml_abs_float(from);
  if (magnitude == OM_ZERO) return caml_copysign_float(OM_ZERO + OM_FLOAT_STEP, toward);
  return caml_copysign_float(magnitude + ((order > 0) == om_is_negative(from) ? OM_FLOAT_STEP : -OM_FLOAT_STEP), from);
}

#endif
