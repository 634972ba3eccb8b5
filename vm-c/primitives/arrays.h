/* Arrays. The callers of sub, blit and fill have checked the bounds. */
#ifndef OM_PRIMITIVES_ARRAYS_H
#define OM_PRIMITIVES_ARRAYS_H

#include "blocks.h"

OM_FULL value caml_array_make(value *arg) {
  uvalue length = Int_val(arg[0]);
  if (length > (uvalue)OM_MAX_FIELDS) return om_raise(OM_EXN_ARRAY_MAKE);
  value array = om_allocate_array(length);
  if (array) {
    value element = arg[1], *field = (value *)om_ram_bytes(array);
    for (om_size left = length; left; left--) *field++ = element;
  }
  return array;
}

OM_FULL value caml_floatarray_create(value *arg) {
  uvalue length = Int_val(arg[0]);
  if (length > (uvalue)OM_MAX_FIELDS) return om_raise(OM_EXN_FLOATARRAY);
  value array = om_allocate_array(length);
  if (array)
    for (om_size i = 0; i < length; i++) om_ram_field(array, i) = OM_ZERO;
  return array;
}

OM_FULL value caml_array_sub(value *arg) {
  om_size length = Int_val(arg[2]);
  value array = om_allocate_array(length);
  if (array) om_copy_fields(array, 0, arg[0], Int_val(arg[1]), length);
  return array;
}

OM_FULL value caml_array_append(value *arg) {
  uvalue first = om_array_length(arg[0]), length = first + om_array_length(arg[1]);
  if (length > (uvalue)OM_MAX_FIELDS) return om_raise(OM_EXN_ARRAY_CONCAT);
  value array = om_allocate_array(length);
  if (array) {
    om_copy_fields(array, 0, arg[0], 0, first);
    om_copy_fields(array, first, arg[1], 0, length - first);
  }
  return array;
}

OM_FULL value caml_array_concat(value *arg) {
  uvalue length = 0;
  for (value list = arg[0]; !Is_long(list); list = om_field(list, 1)) {
    length += om_array_length(om_field(list, 0));
    if (length > (uvalue)OM_MAX_FIELDS) return om_raise(OM_EXN_ARRAY_CONCAT);
  }
  value array = om_allocate_array(length);
  if (!array) return OM_RAISED;
  om_size filled = 0;
  for (value list = arg[0]; !Is_long(list); list = om_field(list, 1)) {
    value part = om_field(list, 0);
    om_size count = om_array_length(part);
    om_copy_fields(array, filled, part, 0, count);
    filled += count;
  }
  return array;
}

OM_LEAF value caml_array_blit(value from, value from_index, value to, value to_index, value count) {
  om_copy_fields(to, Int_val(to_index), from, Int_val(from_index), Int_val(count));
  return Val_unit;
}

OM_LEAF value caml_array_fill(value array, value start, value count, value element) {
  value *field = (value *)om_ram_bytes(array) + Int_val(start);
  for (om_size left = Int_val(count); left; left--) *field++ = element;
  return Val_unit;
}

#endif
