/* Polymorphic comparison. Blocks whose later fields are still to compare wait on the free
 * part of the OCaml stack, three words a pair; a last field takes none. */
#ifndef OM_PRIMITIVES_COMPARE_H
#define OM_PRIMITIVES_COMPARE_H

#include "boxed.h"
#include "float_order.h"
#include "lazy.h"
#include "strings.h"

#define OM_COMPARE_RAISED 3

OM_INLINE int8_t om_word_order(value a, value b) { return a < b ? -1 : a != b; }

/* -1, 0, 1, OM_UNORDERED or OM_COMPARE_RAISED. Only the total order may take a block to be
 * equal to itself, since it may hold a NaN. */
OM_FUNCTION int8_t om_compare(value a, value b, bool total) {
  value *pending = om_top;
  for (;;) {
    int8_t order = 0;
    a = om_forwarded(a);
    b = om_forwarded(b);
    if (!om_is_block(a)) {
      if (om_is_block(b)) return -1;
      order = OM_HAS_FLOATS ? om_float_order(a, b, total) : om_word_order(a, b);
    } else if (!om_is_block(b)) {
      return 1;
    } else if (a != b || !total) {
      value a_header = om_header(a), b_header = om_header(b);
      uint8_t tag = om_header_tag(a_header), b_tag = om_header_tag(b_header);
      if (tag != b_tag) return tag < b_tag ? -1 : 1;
      if (tag == OM_TAG_STRING) {
        order = om_string_order(a, b);
      } else if (OM_HAS_BOXED_INTS && tag > OM_TAG_STRING) {
        order = om_boxed_order(a, b);
      } else if (tag == OM_TAG_OBJECT) {
        order = om_word_order(om_field(a, 1), om_field(b, 1));
      } else if (tag >= OM_TAG_CLOSURE) {
        om_exception = OM_EXN_FUNCTIONAL;
        return OM_COMPARE_RAISED;
      } else if (a_header != b_header) {
        return (uvalue)a_header < (uvalue)b_header ? -1 : 1;
      } else if (a_header != om_short_header(tag, 0)) {
        if (OM_STACK_END - pending < 3) {
          om_exception = OM_EXN_STACK_OVERFLOW;
          return OM_COMPARE_RAISED;
        }
        *pending++ = a;
        *pending++ = b;
        *pending++ = 0;
      }
    }
    if (order || pending == om_top) return order;
    om_size index = ++pending[-1];
    a = pending[-3];
    b = pending[-2];
    if (index == om_field_count(a)) pending -= 3;
    a = om_word(a, index);
    b = om_word(b, index);
  }
}

/* `accepted` has one bit for each of -1, 0, 1 and OM_UNORDERED, from the lowest up. */
OM_FUNCTION value om_relation(const value *arg, uint8_t accepted) {
  int8_t order = om_compare(arg[0], arg[1], false);
  return order == OM_COMPARE_RAISED ? OM_RAISED : Val_bool(accepted >> (uint8_t)(order + 1) & 1);
}

/* Two odd words need no more than the machine's own comparison. */
#define OM_RELATION(name, operator, accepted)                                              \
  OM_FULL value name(value *arg) {                                                         \
    return Is_long(arg[0] & arg[1]) ? Val_bool(arg[0] operator arg[1]) : om_relation(arg, accepted); \
  }

OM_RELATION(caml_lessthan, <, 0x1)
OM_RELATION(caml_equal, ==, 0x2)
OM_RELATION(caml_lessequal, <=, 0x3)
OM_RELATION(caml_greaterthan, >, 0x4)
OM_RELATION(caml_greaterequal, >=, 0x6)
OM_RELATION(caml_notequal, !=, 0xD)

OM_INLINE value caml_int_compare(value a, value b) { return a < b ? Val_int(-1) : Val_bool(a != b); }

OM_FULL value caml_compare(value *arg) {
  if (Is_long(arg[0] & arg[1])) return caml_int_compare(arg[0], arg[1]);
  int8_t order = om_compare(arg[0], arg[1], true);
  return order == OM_COMPARE_RAISED ? OM_RAISED : Val_int(order);
}

#endif
