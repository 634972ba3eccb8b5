/* Standard output and error. The runtime keeps no buffer. */
#ifndef OM_PRIMITIVES_OUTPUT_H
#define OM_PRIMITIVES_OUTPUT_H

OM_LEAF value caml_ml_output(value channel, value string, value start, value count) {
  om_size index = Int_val(start);
  for (om_size left = Int_val(count); left; left--) om_console_write(Int_val(channel), om_byte(string, index++));
  return Val_unit;
}

OM_INLINE value caml_ml_output_char(value channel, value byte) {
  om_console_write(Int_val(channel), Int_val(byte));
  return Val_unit;
}

/* Four bytes, big-endian. */
OM_LEAF value caml_ml_output_int(value channel, value number) {
  uint32_t bits = Int_val(number);
  for (uint8_t left = 4; left; left--, bits <<= 8) om_console_write(Int_val(channel), bits >> 24);
  return Val_unit;
}

OM_INLINE value caml_ml_flush(value channel) {
  om_console_flush(Int_val(channel));
  return Val_unit;
}

#endif
