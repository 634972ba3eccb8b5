/* Text to integers. */
#ifndef OM_PRIMITIVES_INT_PARSE_H
#define OM_PRIMITIVES_INT_PARSE_H

#include "boxed.h"
#include "digits.h"

/* One routine serves every kind, at the widest that the program parses. */
#if defined OM_USES_caml_int64_of_string
typedef uint64_t om_parsed;
#elif defined OM_USES_caml_int32_of_string && OM_WORD_BITS == 16
typedef uint32_t om_parsed;
#else
typedef uvalue om_parsed;
#endif

/* `*number` starts with a one for each bit of the type. After a prefix, the digits may use
 * the sign bit too. The zero that follows a string stops the look-ahead. */
OM_FUNCTION bool om_parse_integer(value text, om_parsed *number) {
  om_size length = om_string_length(text), i = 0;
  uint8_t first = om_byte(text, 0), base = 0;
  bool negative = first == '-';
  if (negative || first == '+') i++;
  if (om_byte(text, i) == '0') {
    uint8_t letter = om_byte(text, i + 1) | 0x20;
    base = letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : letter == 'u' ? 10 : 0;
  }
  om_parsed limit = *number, result = 0;
  if (base) {
    i += 2;
  } else {
    base = 10;
    limit = (limit >> 1) + negative;
  }
  if (i == length || om_byte(text, i) == '_') return false;
  const om_parsed most_before_digit = limit / base;
  for (; i != length; i++) {
    uint8_t c = om_byte(text, i), digit = om_digit_value(c);
    if (c == '_') continue;
    if (digit >= base || result > most_before_digit) return false;
    result *= base;
    if (digit > limit - result) return false;
    result += digit;
  }
  *number = negative ? -result : result;
  return true;
}

#define OM_PARSER(name, all_ones, wrap, refusal)                                    \
  OM_FULL value name(value *arg) {                                                  \
    om_parsed number = (om_parsed)(all_ones);                                       \
    return om_parse_integer(arg[0], &number) ? wrap(number) : om_raise(refusal);    \
  }

OM_PARSER(caml_int_of_string, (uvalue)-1 >> 1, Val_int, OM_EXN_INT_OF_STRING)
OM_PARSER(caml_int32_of_string, UINT32_MAX, om_box_int32, OM_EXN_INT32_OF_STRING)
OM_PARSER(caml_int64_of_string, UINT64_MAX, om_box_int64, OM_EXN_INT64_OF_STRING)
OM_PARSER(caml_nativeint_of_string, (uvalue)-1, om_box_nativeint, OM_EXN_NATIVEINT_OF_STRING)

#endif
