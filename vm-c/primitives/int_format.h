/* Integers to text, without the C library's printf. */
#ifndef OM_PRIMITIVES_INT_FORMAT_H
#define OM_PRIMITIVES_INT_FORMAT_H

#include "boxed.h"
#include "digits.h"

/* One routine serves every kind, at the widest that the program formats. */
#if defined OM_USES_caml_int64_format
typedef uint64_t om_formatted;
#elif defined OM_USES_caml_int32_format && OM_WORD_BITS == 16
typedef uint32_t om_formatted;
#else
typedef uvalue om_formatted;
#endif

OM_FULL value om_string_of_int(value *arg) {
  value number = Int_val(arg[0]);
  uvalue magnitude = number < 0 ? -number : number;
  uint8_t length = 1 + (number < 0);
  for (uvalue power = 1; power <= magnitude / 10; power *= 10) length++;
  value text = om_allocate_string(length);
  if (!text) return OM_RAISED;
  uint8_t *start = om_ram_bytes(text), *next = start + length;
  *start = '-';
  do *--next = '0' + magnitude % 10;
  while (magnitude /= 10);
  return text;
}

/* The format, at arg[0], is any text and then "%", flags among "+ #", a size letter and a
 * conversion. `number` is sign-extended, and `mask` has a one for each bit of its type. */
OM_FUNCTION value om_format_integer(const value *arg, om_formatted number, om_formatted mask) {
  om_size literal = om_string_length(arg[0]);
  uint8_t conversion = 0, sign = 0, prefix = 0, base = 10;
  for (;;) {
    if (!literal) return om_raise(OM_EXN_FORMAT_INT);
    uint8_t c = om_byte(arg[0], --literal);
    if (!conversion) conversion = c;
    else if (c == '%') break;
    else if (c == '+' || c == ' ') sign |= c; /* '+' has the bit of ' ', and so wins */
    else if (c == '#') prefix = 1;
    else if (c != 'l' && c != 'L' && c != 'n') return om_raise(OM_EXN_FORMAT_INT);
  }
  if (conversion == 'd' || conversion == 'i') {
    if (number > mask >> 1) {
      sign = '-';
      number = -number;
    }
    prefix = sign != 0;
  } else {
    number &= mask;
    sign = '0';
    if (conversion == 'o') base = 8;
    else if ((conversion | 0x20) == 'x') base = 16;
    else if (conversion != 'u') return om_raise(OM_EXN_FORMAT_INT);
    if (!number || base == 10) prefix = 0;
    if (base == 16) prefix *= 2;
  }
  om_size length = literal + prefix;
  om_formatted rest = number;
  do length++;
  while (rest /= base);
  value text = om_allocate_string(length);
  if (!text) return OM_RAISED;
  uint8_t *next = om_ram_bytes(text) + length;
  do *--next = om_digit_char(number % base, conversion - ('x' - 'a'));
  while (number /= base);
  if (prefix == 2) *--next = conversion;
  if (prefix) *--next = sign;
  while (literal--) *--next = om_byte(arg[0], literal);
  return text;
}

OM_FULL value caml_format_int(value *arg) { return om_format_integer(arg, Int_val(arg[1]), (uvalue)-1 >> 1); }
OM_FULL value caml_nativeint_format(value *arg) { return om_format_integer(arg, om_nativeint_of(arg[1]), (uvalue)-1); }

#ifdef OM_USES_caml_int32_format
OM_FULL value caml_int32_format(value *arg) { return om_format_integer(arg, om_int32_of(arg[1]), UINT32_MAX); }
#endif

#ifdef OM_USES_caml_int64_format
OM_FULL value caml_int64_format(value *arg) { return om_format_integer(arg, om_int64_of(arg[1]), UINT64_MAX); }
#endif

#endif
