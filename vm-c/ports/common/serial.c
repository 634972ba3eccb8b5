/* The serial primitives of any port that queues its input in `om_serial_input`, and waits for it
 * with `om_serial_await`. */

/* Waits for a byte, and returns whether a callback interrupted the wait. */
OM_INPUT value om_console_wait(value unit) {
  (void)unit;
#ifdef om_input_waiting
  if (om_input_waiting()) return Val_false; /* in the line that input_line has scanned */
#endif
  return Val_bool(!om_serial_await(true));
}

OM_INPUT value om_serial_read(value unit) {
  (void)unit;
  return Val_int(om_console_read());
}

OM_INPUT value om_serial_available(value unit) {
  (void)unit;
  return Val_int(om_ring_length(&om_serial_input));
}

OM_OUTPUT value om_serial_write(value byte) {
  om_console_write(1, (uint8_t)Int_val(byte));
  return Val_unit;
}
