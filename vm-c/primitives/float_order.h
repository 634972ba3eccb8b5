/* The order of immediates. Words order as their values do, but for minus zero and NaN. */
#ifndef OM_PRIMITIVES_FLOAT_ORDER_H
#define OM_PRIMITIVES_FLOAT_ORDER_H

#define OM_UNORDERED 2

/* -1, 0 or 1. A NaN is OM_UNORDERED, or in the `total` order the least value. */
OM_INLINE int8_t om_float_order(value a, value b, bool total) {
  bool a_nan = om_is_nan(a), b_nan = om_is_nan(b);
  if (OM_UNLIKELY(a_nan || b_nan)) return total ? b_nan - a_nan : OM_UNORDERED;
  if (a == OM_MINUS_ZERO) a = OM_ZERO;
  if (b == OM_MINUS_ZERO) b = OM_ZERO;
  return a < b ? -1 : a != b;
}

#endif
