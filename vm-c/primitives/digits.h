/* Digits as characters, in bases up to 16. */
#ifndef OM_PRIMITIVES_DIGITS_H
#define OM_PRIMITIVES_DIGITS_H

OM_INLINE uint8_t om_digit_char(uint8_t digit, uint8_t letter_a) { return digit < 10 ? '0' + digit : letter_a - 10 + digit; }

/* 16 or more for a character that is no digit. */
OM_FUNCTION uint8_t om_digit_value(uint8_t c) {
  if (c >= '0' && c <= '9') return c - '0';
  c |= 0x20;
  return c >= 'a' ? c - 'a' + 10 : 16;
}

#endif
