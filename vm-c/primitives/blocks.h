/* What the other primitives share for copying and making blocks. */
#ifndef OM_PRIMITIVES_BLOCKS_H
#define OM_PRIMITIVES_BLOCKS_H

OM_INLINE value om_identity(value v) { return v; }

/* Copies bytes of a block that may be anywhere, counted from the end of its header. */
OM_FUNCTION void om_copy(void *to, value from, om_size offset, om_size count) {
  if (OM_HAS_FLASH_DATA && om_in_flash(from)) {
    om_flash_pointer source = om_flash_address(from) + OM_WORD_BYTES + offset;
    for (uint8_t *byte = to; count; count--) *byte++ = om_flash_byte(source++);
  } else {
    __builtin_memmove(to, om_ram_bytes(from) + offset, count);
  }
}

/* Copies fields into a block in RAM. */
OM_INLINE void om_copy_fields(value to, om_size to_index, value from, om_size from_index, om_size count) {
  om_copy(om_ram_bytes(to) + to_index * OM_WORD_BYTES, from, from_index * OM_WORD_BYTES, count * OM_WORD_BYTES);
}

/* A block of one field, which is read from its root after the allocation. */
OM_FUNCTION value om_make_cell(uint8_t tag, const value *root) {
  value cell = om_allocate(om_short_header(tag, 1));
  if (cell) om_ram_field(cell, 0) = *root;
  return cell;
}

#endif
