/* Boxed integers: the number, little-endian like every target, in as few words as hold it. */
#ifndef OM_PRIMITIVES_BOXED_H
#define OM_PRIMITIVES_BOXED_H

#include "blocks.h"

typedef int32_t om_int32;
typedef uint32_t om_unsigned_int32;
typedef int64_t om_int64;
typedef uint64_t om_unsigned_int64;
typedef value om_nativeint;
typedef uvalue om_unsigned_nativeint;

/* Defines om_<kind>_of, which reads a box, and om_box_<kind>, which may raise. */
#define OM_BOX(kind, tag)                                                                         \
  OM_FUNCTION om_##kind om_##kind##_of(value box) {                                               \
    om_##kind number;                                                                             \
    if (sizeof number <= OM_WORD_BYTES) return (om_##kind)om_field(box, 0);                       \
    om_copy(&number, box, 0, sizeof number);                                                      \
    return number;                                                                                \
  }                                                                                               \
  OM_FUNCTION value om_box_##kind(om_##kind number) {                                             \
    value box = om_allocate(om_short_header(tag, (sizeof number - 1) / OM_WORD_BYTES + 1));       \
    if (!box) return OM_RAISED;                                                                   \
    if (sizeof number <= OM_WORD_BYTES) om_ram_field(box, 0) = (value)number;                     \
    else __builtin_memcpy(om_ram_bytes(box), &number, sizeof number);                             \
    return box;                                                                                   \
  }

OM_BOX(int32, OM_TAG_INT32)
OM_BOX(int64, OM_TAG_INT64)
OM_BOX(nativeint, OM_TAG_NATIVEINT)

/* -1, 0 or 1 for two boxes of one kind: the top word is signed and the others are not. */
OM_FUNCTION int8_t om_boxed_order(value a, value b) {
  uvalue sign = (uvalue)1 << (OM_WORD_BITS - 1);
  for (uint8_t i = om_field_count(a); i; i--, sign = 0) {
    uvalue x = om_word(a, i) ^ sign, y = om_word(b, i) ^ sign;
    if (x != y) return x < y ? -1 : 1;
  }
  return 0;
}

#endif
