/* The IEEE fields of floats, with integer operations only: AVR has no double precision. */
#ifndef OM_PRIMITIVES_FLOAT_BITS_H
#define OM_PRIMITIVES_FLOAT_BITS_H

#define OM_FLOAT_BITS (OM_WORD_BITS == 64 ? 64 : 32)
#define OM_FRACTION_BITS (OM_WORD_BITS == 64 ? 52 : 23)
#define OM_EXPONENT_BIAS (OM_WORD_BITS == 64 ? 1023 : 127)
#define OM_HIDDEN_BIT ((om_float_bits)1 << OM_FRACTION_BITS)

OM_INLINE om_float_bits om_bits_of(value v) { return (om_float_view){.number = om_float_of(v)}.bits; }
OM_INLINE value om_of_bits(om_float_bits bits) { return om_of_float((om_float_view){.bits = bits}.number); }

/* Splits finite bits without a sign into the result times 2 to the power `*exponent`. */
OM_INLINE om_float_bits om_float_split(om_float_bits bits, int16_t *exponent) {
  int16_t biased = bits >> OM_FRACTION_BITS;
  *exponent = (biased ? biased : 1) - OM_EXPONENT_BIAS - OM_FRACTION_BITS;
  return biased ? (bits & (OM_HIDDEN_BIT - 1)) | OM_HIDDEN_BIT : bits;
}

/* The bits of the float nearest to `mantissa` times 2 to the power `exponent`, ties to even. */
OM_FUNCTION om_float_bits om_float_join(om_float_bits mantissa, int32_t exponent) {
  enum { SPARE = OM_FLOAT_BITS - 1 - OM_FRACTION_BITS };
  if (!mantissa) return 0;
  exponent += OM_FLOAT_BITS - 1 + OM_EXPONENT_BIAS;
  for (; mantissa < OM_SIGN_BIT; exponent--) mantissa <<= 1;
  if (exponent > 2 * OM_EXPONENT_BIAS) return OM_INFINITY_BITS;
  if (exponent < -OM_FLOAT_BITS) return 0;
  for (; exponent < 1; exponent++) mantissa = mantissa >> 1 | (mantissa & 1);
  uint16_t dropped = mantissa & ((1 << SPARE) - 1);
  mantissa >>= SPARE;
  if (dropped + (mantissa & 1) > 1 << (SPARE - 1)) mantissa++;
  return ((om_float_bits)(exponent - 1) << OM_FRACTION_BITS) + mantissa;
}

#if OM_WORD_BITS == 64

#define om_double_bits_of om_bits_of
#define om_of_double_bits om_of_bits

#else

/* The bits of the double that equals a float. */
OM_FUNCTION uint64_t om_double_bits_of(value v) {
  uint32_t bits = om_bits_of(v), mantissa = bits & ~OM_SIGN_BIT;
  int16_t exponent = 0;
  if (mantissa >= OM_INFINITY_BITS) {
    exponent = 0x7FF;
  } else if (mantissa) {
    for (mantissa = om_float_split(mantissa, &exponent); mantissa < OM_HIDDEN_BIT; exponent--) mantissa <<= 1;
    exponent += 1023 + OM_FRACTION_BITS;
  }
  uint32_t high = (bits & OM_SIGN_BIT) | (uint32_t)exponent << 20 | (mantissa & (OM_HIDDEN_BIT - 1)) >> 3;
  return (uint64_t)high << 32 | (uint32_t)(mantissa << 29);
}

OM_FUNCTION value om_of_double_bits(uint64_t bits) {
  uint32_t high = bits >> 32, low = bits;
  int16_t biased = high >> 20 & 0x7FF;
  /* The fraction's first 30 bits, and one for all the rest. */
  uint32_t fraction = (high & 0xFFFFF) << 11 | low >> 21 | (low << 11 != 0);
  uint32_t single = biased == 0x7FF && fraction ? OM_QUIET_NAN_BITS : om_float_join(OM_SIGN_BIT | fraction, biased - 1023 - 31);
  return om_of_bits((high & OM_SIGN_BIT) | single);
}

#endif

#endif
