/* The words for floats that have no digits, to print and to parse. */
#ifndef OM_PRIMITIVES_FLOAT_WORDS_H
#define OM_PRIMITIVES_FLOAT_WORDS_H

static const char om_infinity_text[] OM_ROM = "infinity";
static const char om_nan_text[] OM_ROM = "nan";

/* The sign, unless it is 0, and `length` letters of a word with `case_bit` flipped. */
OM_FUNCTION value om_float_word(uint8_t sign, const char *word, uint8_t length, uint8_t case_bit) {
  value text = om_allocate_string(length + (sign != 0));
  if (!text) return OM_RAISED;
  uint8_t *next = om_ram_bytes(text);
  if (sign) *next++ = sign;
  while (length--) *next++ = om_rom_byte(word++) ^ case_bit;
  return text;
}

/* Writes a signed exponent in `count` digits. */
OM_FUNCTION void om_write_exponent(uint8_t *next, int16_t exponent, uint8_t count) {
  *next = exponent < 0 ? '-' : '+';
  for (uint16_t rest = exponent < 0 ? -exponent : exponent; count; rest /= 10) next[count--] = '0' + rest % 10;
}

#endif
