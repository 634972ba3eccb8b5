/* C's %e, %f and %g, correctly rounded, without the C library's printf. */
#ifndef OM_PRIMITIVES_FLOAT_FORMAT_H
#define OM_PRIMITIVES_FLOAT_FORMAT_H

#include "float_decimal.h"
#include "float_words.h"

/* Keeps every count within 16 bits and every result within a string. */
#define OM_MOST_DIGITS 7000

/* A rounded number: the first `kept` of its exact digits, the last of them one more if
 * `raised`, and then zeros. When a run of nines carries, one digit is kept and it is 1. */
typedef struct {
  int16_t exponent, kept;
  bool raised, carried;
} om_rounded;

/* Rounds to `count` digits, ties to even. */
OM_INLINE om_rounded om_round_digits(om_decimal *d, int16_t count) {
  int16_t up_to_nonzero = 0, up_to_non_nine = 0;
  uint8_t digit = 0;
  for (int16_t i = 1; i <= count; i++) {
    digit = om_decimal_next(d);
    if (digit != 0) up_to_nonzero = i;
    if (digit != 9) up_to_non_nine = i;
  }
  uint8_t next = count < 0 ? 0 : om_decimal_next(d);
  if (next < 5 || (next == 5 && !(digit & 1) && om_decimal_ended(d))) return (om_rounded){d->exponent, up_to_nonzero, false, false};
  if (up_to_non_nine) return (om_rounded){d->exponent, up_to_non_nine, true, false};
  return (om_rounded){d->exponent + 1, 1, false, true};
}

/* The format is "%", flags among "+ #", an optional precision and a conversion. */
OM_FULL value caml_format_float(value *arg) {
  om_size at = 1;
  uint8_t sign = 0, c;
  bool keeps_point = false;
  int16_t precision = 6;
  if (om_byte(arg[0], 0) != '%') return om_raise(OM_EXN_FORMAT_FLOAT);
  for (; (c = om_byte(arg[0], at++)) == '+' || c == ' ' || c == '#';) {
    if (c == '#') keeps_point = true;
    else sign |= c; /* '+' has the bit of ' ', and so wins */
  }
  if (c == '.')
    for (precision = 0; (c = om_byte(arg[0], at++)) >= '0' && c <= '9' && precision < OM_MOST_DIGITS / 10;)
      precision = precision * 10 + c - '0';
  uint8_t conversion = c | 0x20, case_bit = c ^ conversion;
  if (conversion < 'e' || conversion > 'g' || at != om_string_length(arg[0])) return om_raise(OM_EXN_FORMAT_FLOAT);

  om_float_bits bits = om_bits_of(arg[1]);
  if (bits >= OM_SIGN_BIT) sign = '-';
  bits &= ~OM_SIGN_BIT;
  if (bits >= OM_INFINITY_BITS) return om_float_word(sign, bits == OM_INFINITY_BITS ? om_infinity_text : om_nan_text, 3, case_bit);

  om_decimal digits;
  int16_t power;
  bits = om_float_split(bits, &power);
  om_decimal_start(&digits, bits, power);
  if (conversion == 'g' && precision) precision--;
  om_rounded number = om_round_digits(&digits, 1 + precision + (conversion == 'f' ? digits.exponent : 0));

  bool scientific = conversion == 'e' || (conversion == 'g' && (number.exponent < -4 || number.exponent > precision));
  int16_t units = scientific ? 0 : number.exponent; /* the index of the digit before the point */
  if (conversion == 'g') precision = (keeps_point ? precision : number.kept - 1) - units;
  if (precision < 0) precision = 0;
  int16_t first = units < 0 ? units : 0, last = units + precision;
  uint8_t exponent_digits = number.exponent <= -100 || number.exponent >= 100 ? 3 : 2;
  keeps_point |= precision != 0;

  value text = om_allocate_string((sign != 0) + last - first + 1 + keeps_point + (scientific ? 2 + exponent_digits : 0));
  if (!text) return OM_RAISED;
  uint8_t *next = om_ram_bytes(text);
  if (sign) *next++ = sign;
  om_decimal_start(&digits, bits, power);
  for (int16_t i = first; i <= last; i++) {
    uint8_t digit = 0;
    if (i >= 0 && i < number.kept) digit = number.carried ? 1 : om_decimal_next(&digits) + (number.raised && i == number.kept - 1);
    *next++ = '0' + digit;
    if (i == units && keeps_point) *next++ = '.';
  }
  if (scientific) {
    *next++ = 'e' ^ case_bit;
    om_write_exponent(next, number.exponent, exponent_digits);
  }
  return text;
}

#endif
