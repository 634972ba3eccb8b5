/* Printf's %h. It shows the double that equals the float, whatever the word size. */
#ifndef OM_PRIMITIVES_FLOAT_HEX_H
#define OM_PRIMITIVES_FLOAT_HEX_H

#include "digits.h"
#include "float_bits.h"
#include "float_words.h"

/* The arguments are the float, the digits after the point (negative for as many as it
 * takes) and what stands before a positive number ('-' for nothing). */
OM_FULL value caml_hexstring_of_float(value *arg) {
  const uint64_t one = (uint64_t)1 << 52;
  uint64_t bits = om_double_bits_of(arg[0]), mantissa = bits & (one - 1);
  int16_t exponent = bits >> 52 & 0x7FF;
  uint8_t sign = bits >> 63 ? '-' : arg[2] == Val_int('-') ? 0 : Int_val(arg[2]);
  if (exponent == 0x7FF) return mantissa ? om_float_word(sign, om_nan_text, 3, 0) : om_float_word(sign, om_infinity_text, 8, 0);
  if (exponent) mantissa |= one;
  exponent = exponent ? exponent - 1023 : mantissa ? -1022 : 0;

  value digits = Int_val(arg[1]);
  if (digits > OM_MAX_STRING - 12) return om_raise(OM_EXN_FORMAT_FLOAT);
  if (digits < 0) {
    digits = 0;
    for (uint64_t rest = mantissa << 12; rest; rest <<= 4) digits++;
  } else if (digits < 13) {
    uint64_t unit = one >> 4 * digits;
    mantissa += unit / 2 - !(mantissa & unit);
  }

  uint16_t size = exponent < 0 ? -exponent : exponent;
  uint8_t exponent_digits = 1 + (size >= 10) + (size >= 100) + (size >= 1000);
  value text = om_allocate_string((sign != 0) + 3 + (digits != 0) + digits + 2 + exponent_digits);
  if (!text) return OM_RAISED;
  uint8_t *next = om_ram_bytes(text);
  if (sign) *next++ = sign;
  *next++ = '0';
  *next++ = 'x';
  for (value i = 0; i <= digits; i++, mantissa <<= 4) {
    if (i == 1) *next++ = '.';
    *next++ = om_digit_char(mantissa >> 52 & 15, 'a');
  }
  *next++ = 'p';
  om_write_exponent(next, exponent, exponent_digits);
  return text;
}

#endif
