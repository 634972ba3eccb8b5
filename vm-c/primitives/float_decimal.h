/* The exact decimal digits of a binary number, one at a time, in a few dozen bytes for a
 * single-precision float. The number is kept as a ratio of two long integers. */
#ifndef OM_PRIMITIVES_FLOAT_DECIMAL_H
#define OM_PRIMITIVES_FLOAT_DECIMAL_H

#include "float_bits.h"

#if OM_WORD_BITS == 64
typedef uint32_t om_limb;
typedef uint64_t om_limb_product;
#else
typedef uint8_t om_limb;
typedef uint16_t om_limb_product;
#endif

#define OM_LIMB_BITS (8 * sizeof(om_limb))

/* Room for the larger term of the ratio, times 100. */
#define om_limbs_for(bits) (((bits) + 7) / OM_LIMB_BITS + 1)

typedef struct {
  int16_t exponent; /* the power of ten that the first digit counts */
  uint8_t limbs;
  om_limb rest[om_limbs_for(OM_EXPONENT_BIAS + OM_FRACTION_BITS + 1)];
  om_limb unit[om_limbs_for(OM_EXPONENT_BIAS + OM_FRACTION_BITS + 1)];
} om_decimal;

OM_FUNCTION void om_limbs_multiply(om_limb *number, uint8_t limbs, om_limb factor) {
  for (om_limb_product carry = 0; limbs; limbs--, carry >>= OM_LIMB_BITS) {
    carry += (om_limb_product)*number * factor;
    *number++ = carry;
  }
}

OM_FUNCTION bool om_decimal_below_one(const om_decimal *d) {
  uint8_t i = d->limbs - 1;
  while (i && d->rest[i] == d->unit[i]) i--;
  return d->rest[i] < d->unit[i];
}

/* Whether only zeros are left. */
OM_FUNCTION bool om_decimal_ended(const om_decimal *d) {
  for (uint8_t i = 0; i < d->limbs; i++)
    if (d->rest[i]) return false;
  return true;
}

/* Starts on `mantissa` times 2 to the power `exponent`, which may have one bit more than a
 * float. From here on, rest / unit is below 1 and its decimals are the digits to come. */
OM_FUNCTION void om_decimal_start(om_decimal *d, om_float_bits mantissa, int16_t exponent) {
  __builtin_memset(d, 0, sizeof *d);
  d->limbs = d->unit[0] = 1;
  if (!mantissa) return;
  __builtin_memcpy(d->rest, &mantissa, sizeof mantissa);
  uint16_t shift = exponent < 0 ? -exponent : exponent, bits = OM_FRACTION_BITS + 2;
  d->limbs = om_limbs_for(exponent > 0 ? bits + shift : shift > bits ? shift : bits);
  while (shift) {
    uint8_t step = shift < OM_LIMB_BITS ? shift : OM_LIMB_BITS - 1;
    om_limbs_multiply(exponent < 0 ? d->unit : d->rest, d->limbs, (om_limb)1 << step);
    shift -= step;
  }
  for (; om_decimal_below_one(d); d->exponent--) om_limbs_multiply(d->rest, d->limbs, 10);
  for (d->exponent--; !om_decimal_below_one(d); d->exponent++) om_limbs_multiply(d->unit, d->limbs, 10);
}

OM_FUNCTION uint8_t om_decimal_next(om_decimal *d) {
  uint8_t digit = 0;
  om_limbs_multiply(d->rest, d->limbs, 10);
  for (; !om_decimal_below_one(d); digit++) {
    bool borrow = false;
    for (uint8_t i = 0; i < d->limbs; i++) {
      om_limb_product difference = (om_limb_product)d->rest[i] - d->unit[i] - borrow;
      d->rest[i] = difference;
      borrow = difference >> OM_LIMB_BITS;
    }
  }
  return digit;
}

#endif
