/* Blocks as such, and the identities of objects and exceptions. */
#ifndef OM_PRIMITIVES_OBJ_H
#define OM_PRIMITIVES_OBJ_H

#include "blocks.h"

/* Obj.int_tag, Obj.double_tag and Obj.custom_tag. */
OM_LEAF value caml_obj_tag(value v) {
  if (Is_long(v)) return Val_int(1000);
  if (OM_HAS_FLOATS && !om_is_block(v)) return Val_int(253);
  uint8_t tag = om_tag(v);
  return Val_int(OM_HAS_BOXED_INTS && tag > OM_TAG_STRING ? 255 : tag);
}

/* A block whose fields are still to fill, if a header can describe it. */
OM_FUNCTION value om_allocate_tagged(uvalue tag, uvalue size) {
  if (tag >= OM_TAG_STRING || tag == OM_TAG_CLOSURE || size > (uvalue)OM_MAX_FIELDS) return om_raise(OM_EXN_NEW_BLOCK);
  if (tag == 0 || size == 0) return om_allocate_array(size);
  bool fits = OM_WORD_BITS > 16 || (size < 128 && (tag < 0x80 || tag >= 0xE0));
  return fits ? om_allocate(om_short_header(tag, size)) : om_raise(OM_EXN_NEW_BLOCK);
}

OM_FULL value caml_obj_block(value *arg) {
  value block = om_allocate_tagged(Int_val(arg[0]), Int_val(arg[1]));
  if (block)
    for (om_size i = Int_val(arg[1]); i; i--) om_ram_word(block, i) = Val_unit;
  return block;
}

OM_FULL value caml_obj_with_tag(value *arg) {
  om_size size = om_field_count(arg[1]);
  value block = om_allocate_tagged(Int_val(arg[0]), size);
  if (block) om_copy_fields(block, 0, arg[1], 0, size);
  return block;
}

OM_FULL value caml_obj_dup(value *arg) {
  if (!om_is_block(arg[0])) return arg[0];
  value header = om_header(arg[0]);
  om_size bytes = om_header_bytes(header) - OM_WORD_BYTES;
  if (!bytes) return arg[0];
  value block = om_allocate(header);
  if (block) om_copy(om_ram_bytes(block), arg[0], 0, bytes);
  return block;
}

OM_LEAF value caml_fresh_oo_id(value unit) {
  static uvalue issued;
  (void)unit;
  return Val_int(OM_FIRST_OBJECT_ID + issued++);
}

OM_INLINE value caml_set_oo_id(value object) {
  om_ram_field(object, 1) = caml_fresh_oo_id(Val_unit);
  return object;
}

#endif
