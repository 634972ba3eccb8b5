/* float_of_string, correctly rounded for any number of digits. */
#ifndef OM_PRIMITIVES_FLOAT_PARSE_H
#define OM_PRIMITIVES_FLOAT_PARSE_H

#include "digits.h"
#include "float_decimal.h"
#include "float_words.h"

/* Exponents saturate here, far beyond both the floats' range and the digits of a string. */
#define OM_HUGE_EXPONENT 100000000

/* The largest power of ten that a float holds exactly. */
#define OM_EXACT_POWER (OM_WORD_BITS == 64 ? 22 : 10)

typedef struct {
  value text;
  om_size at;
} om_scanner;

/* The next character but an underscore, in lower case; 0 at the end. */
OM_FUNCTION uint8_t om_peek(om_scanner *s) {
  uint8_t c;
  while ((c = om_byte(s->text, s->at)) == '_') s->at++;
  return c >= 'A' && c <= 'Z' ? c | 0x20 : c;
}

OM_FUNCTION bool om_accept(om_scanner *s, uint8_t c) {
  if (om_peek(s) != c) return false;
  s->at++;
  return true;
}

/* How many letters of the word come next. */
OM_FUNCTION uint8_t om_accept_word(om_scanner *s, const char *word) {
  uint8_t count = 0;
  for (uint8_t c; (c = om_rom_byte(word + count)) && om_accept(s, c);) count++;
  return count;
}

OM_FUNCTION bool om_accept_sign(om_scanner *s) { return !om_accept(s, '+') && om_accept(s, '-'); }

/* Whether the digits at `s`, the first of which counts 10 to the power `exponent`, round to
 * a float above `bits`. */
OM_FUNCTION bool om_rounds_above(om_scanner s, int32_t exponent, om_float_bits bits) {
  om_decimal midpoint;
  int16_t power;
  om_float_bits mantissa = om_float_split(bits, &power);
  om_decimal_start(&midpoint, mantissa * 2 + 1, power - 1);
  if (exponent != midpoint.exponent) return exponent > midpoint.exponent;
  for (;; s.at++) {
    om_accept(&s, '.');
    uint8_t digit = om_digit_value(om_peek(&s));
    if (digit >= 10) return om_decimal_ended(&midpoint) && (bits & 1);
    uint8_t other = om_decimal_next(&midpoint);
    if (digit != other) return digit > other;
  }
}

/* Reads digits with an optional point and exponent, and says if they are well formed. */
OM_INLINE bool om_parse_magnitude(om_scanner *s, om_float_bits *bits) {
  bool any = om_accept(s, '0'), hexadecimal = any && om_accept(s, 'x'), after_point = false, inexact = false;
  uint8_t base = hexadecimal ? 16 : 10;
  om_scanner significant = *s;
  om_float_bits mantissa = 0;
  int32_t scale = 0, whole_digits = 0; /* the number is mantissa * base^scale, and below base^whole_digits */
  for (any &= !hexadecimal;; s->at++, any = true) {
    after_point = after_point || om_accept(s, '.');
    uint8_t digit = om_digit_value(om_peek(s));
    if (digit >= base) break;
    if (!mantissa) significant = *s;
    if (mantissa < OM_SIGN_BIT >> 3) {
      mantissa = mantissa * base + digit;
    } else {
      inexact |= digit != 0;
      scale++;
    }
    scale -= after_point;
    whole_digits += (mantissa != 0) - after_point;
  }
  int32_t exponent = 0;
  if (om_accept(s, hexadecimal ? 'p' : 'e')) {
    bool negative = om_accept_sign(s);
    any &= om_digit_value(om_peek(s)) < 10;
    for (uint8_t digit; (digit = om_digit_value(om_peek(s))) < 10; s->at++)
      if (exponent < OM_HUGE_EXPONENT) exponent = exponent * 10 + digit;
    if (negative) exponent = -exponent;
  }

  if (hexadecimal || !mantissa) {
    *bits = om_float_join(mantissa | inexact, 4 * scale + exponent);
  } else if (mantissa <= 2 * OM_HIDDEN_BIT && scale + exponent <= 0 && scale + exponent >= -OM_EXACT_POWER) {
    /* Both terms are exact, so the division rounds once. */
    om_float divisor = 1;
    for (int8_t i = scale + exponent; i; i++) divisor *= 10;
    *bits = (om_float_view){.number = (om_float)mantissa / divisor}.bits;
  } else {
    /* Floats order as their bits do, which are found from the top down. */
    *bits = 0;
    for (om_float_bits bit = OM_SIGN_BIT >> 1; bit; bit >>= 1) {
      om_float_bits guess = *bits | bit;
      if (guess <= OM_INFINITY_BITS && om_rounds_above(significant, whole_digits - 1 + exponent, guess - 1)) *bits = guess;
    }
  }
  return any;
}

OM_FULL value caml_float_of_string(value *arg) {
  om_scanner s = {arg[0], 0};
  for (uint8_t c; (c = om_peek(&s)) == ' ' || (c >= '\t' && c <= '\r');) s.at++;
  bool negative = om_accept_sign(&s), valid;
  om_float_bits bits;
  uint8_t letters;
  if ((letters = om_accept_word(&s, om_infinity_text))) {
    valid = letters == 3 || letters == 8;
    bits = OM_INFINITY_BITS;
  } else if ((letters = om_accept_word(&s, om_nan_text))) {
    valid = letters == 3;
    bits = OM_QUIET_NAN_BITS;
  } else {
    valid = om_parse_magnitude(&s, &bits);
  }
  om_peek(&s);
  if (!valid || s.at != om_string_length(s.text)) return om_raise(OM_EXN_FLOAT_OF_STRING);
  return om_of_bits(negative ? bits | OM_SIGN_BIT : bits);
}

#endif
