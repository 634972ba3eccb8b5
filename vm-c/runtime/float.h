/* Immediate floats.
 *
 * A float's word orders as the float does when both are read as signed integers, because
 * polymorphic comparison cannot tell an odd one from an integer. The three that break the
 * order, minus zero and the two NaNs, are even, so that it can tell those.
 *
 * At 32 and 64 bits the IEEE magnitude is moved up by the room that NaNs would take, which
 * leaves the words near zero to pointers. At 16 bits a float is an integer whose magnitude
 * has 5 bits of exponent and 9 of fraction. */
#ifndef OM_FLOAT_H
#define OM_FLOAT_H

#if OM_WORD_BITS == 64
typedef double om_float;
typedef uint64_t om_float_bits;
#define OM_MATH(name) name
#define OM_INFINITY_BITS ((om_float_bits)0x7FF << 52)
#define OM_QUIET_NAN_BITS ((om_float_bits)0xFFF << 51)
#else
typedef float om_float;
typedef uint32_t om_float_bits;
#define OM_MATH(name) OM_SINGLE_MATH(name)
#define OM_INFINITY_BITS ((om_float_bits)0xFF << 23)
#define OM_QUIET_NAN_BITS ((om_float_bits)0x1FF << 22)
#endif

#define OM_SIGN_BIT ((om_float_bits)1 << (sizeof(om_float_bits) * 8 - 1))

typedef union {
  om_float number;
  om_float_bits bits;
} om_float_view;

#if OM_WORD_BITS == 16

#define OM_ZERO Val_int(0)
#define OM_MINUS_ZERO ((value)2)
#define OM_NAN ((value)4)
#define OM_MINUS_NAN ((value)6)
#define OM_SHORT_INFINITY 0x3E00
#define OM_SHORT_BIAS ((om_float_bits)(127 - 15) << 23)

OM_FUNCTION om_float om_float_of(value v) {
  om_float_view view;
  if (!Is_long(v)) {
    view.bits = v == OM_MINUS_ZERO ? OM_SIGN_BIT : v == OM_NAN ? OM_QUIET_NAN_BITS : OM_QUIET_NAN_BITS | OM_SIGN_BIT;
    return view.number;
  }
  uint16_t magnitude = v < 0 ? -Int_val(v) : Int_val(v);
  if (magnitude >= OM_SHORT_INFINITY) {
    view.bits = OM_INFINITY_BITS;
  } else if (magnitude >= 0x200) {
    view.bits = ((om_float_bits)magnitude << 14) + OM_SHORT_BIAS;
  } else {
    view.number = (om_float)magnitude * 0x1p-23f;
  }
  if (v < 0) view.bits |= OM_SIGN_BIT;
  return view.number;
}

#define om_operand_of om_float_of

/* Rounds to nearest, ties to even. */
OM_FUNCTION value om_of_float(om_float number) {
  om_float_view view = {number};
  bool negative = view.bits >= OM_SIGN_BIT;
  view.bits &= ~OM_SIGN_BIT;
  if (view.bits > OM_INFINITY_BITS) return negative ? OM_MINUS_NAN : OM_NAN;
  int16_t magnitude;
  if (view.bits >= (om_float_bits)(127 + 16) << 23) {
    magnitude = OM_SHORT_INFINITY;
  } else if (view.bits >= (om_float_bits)(127 - 14) << 23) {
    magnitude = (view.bits - OM_SHORT_BIAS + 0x1FFF + ((uint16_t)view.bits >> 14 & 1)) >> 14;
  } else {
    /* The last bit of a float near 1 weighs as much as our smallest subnormal. */
    view.number += 1.0f;
    magnitude = (int16_t)view.bits;
  }
  if (!negative) return Val_int(magnitude);
  return magnitude ? Val_int(-magnitude) : OM_MINUS_ZERO;
}

#else

#define OM_ZERO OM_POINTER_END
#define OM_MINUS_ZERO (-OM_ZERO)
#define OM_NAN ((value)(OM_INFINITY_BITS + OM_ZERO + 2))
#define OM_MINUS_NAN (-OM_NAN)

#if !defined OM_FLIP_FLOAT || OM_WORD_BITS == 64
#undef OM_FLIP_FLOAT
#define OM_FLIP_FLOAT(bits) ((bits) = (bits) & OM_SIGN_BIT ? -(bits) | OM_SIGN_BIT : (bits))
#endif

/* Our NaN comes out signalling, which only its bits can show: see om_float_of. */
OM_INLINE om_float om_operand_of(value v) {
  om_float_view view = {.bits = (om_float_bits)v};
  OM_FLIP_FLOAT(view.bits);
  view.bits -= OM_ZERO;
  return view.number;
}

OM_FUNCTION om_float om_float_of(value v) {
  om_float_view view = {om_operand_of(v)};
  if (v == OM_NAN || v == OM_MINUS_NAN) view.bits ^= (OM_QUIET_NAN_BITS ^ OM_INFINITY_BITS) | 2;
  return view.number;
}

OM_FLOAT_ENCODER value om_of_float(om_float number) {
  om_float_view view = {number};
  /* The top byte rules out most numbers at once. */
  if (OM_UNLIKELY(((uint8_t)(view.bits >> (OM_WORD_BITS - 8)) & 0x7F) == 0x7F) && (view.bits & ~OM_SIGN_BIT) > OM_INFINITY_BITS) {
    return view.bits & OM_SIGN_BIT ? OM_MINUS_NAN : OM_NAN;
  }
  view.bits += OM_ZERO;
  OM_FLIP_FLOAT(view.bits);
  return (value)view.bits;
}

#endif

#define om_is_nan(v) ((v) == OM_NAN || (v) == OM_MINUS_NAN)

#endif
