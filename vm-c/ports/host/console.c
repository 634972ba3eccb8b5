/* The console: the standard streams. Input has its own buffer, because stdio cannot tell
 * whether a read would block. */

static struct {
  uint8_t bytes[4096];
  size_t next, end;
  bool ended;
} om_input;

static void om_console_write(uint8_t channel, uint8_t byte) {
  if (OM_LINKED) {
    om_link_send("uart", 0, byte, 87); /* a byte at 115,200 bauds */
    return;
  }
  om_in_stdio = true;
  putc_unlocked(byte, channel == 2 ? stderr : stdout);
  om_in_stdio = false;
}

static void om_console_flush(uint8_t channel) {
  om_in_stdio = true;
  fflush(channel == 2 ? stderr : stdout);
  om_in_stdio = false;
}

/* Whether a read would return at once. Waits for that up to `us`, or without end if negative. */
OM_FUNCTION bool om_input_ready(int us) {
  if (om_input.next < om_input.end || om_input.ended) return true;
  if (OM_LINKED) {
    om_link_spend(us < 0 ? 1000 : us + 1);
    return om_input.next < om_input.end;
  }
  om_console_flush(1);
  fd_set input;
  FD_ZERO(&input);
  FD_SET(STDIN_FILENO, &input);
  int ready = select(STDIN_FILENO + 1, &input, NULL, NULL, us < 0 ? NULL : &(struct timeval){0, us});
  if (ready == 0 || (ready < 0 && errno == EINTR)) return false;
  ssize_t count = read(STDIN_FILENO, om_input.bytes, sizeof om_input.bytes);
  if (count < 0 && (errno == EINTR || errno == EAGAIN)) return false;
  om_input.next = 0;
  om_input.end = count > 0 ? (size_t)count : 0;
  om_input.ended = count <= 0;
  return true;
}

OM_FUNCTION size_t om_input_available(void) {
  om_input_ready(0);
  return om_input.end - om_input.next;
}

static int16_t om_console_read(void) {
  while (!om_input_ready(-1)) {}
  return om_input.ended ? -1 : om_input.bytes[om_input.next++];
}

/* A board would wait for ever at the end of input. */
OM_INPUT value om_serial_read(value unit) {
  (void)unit;
  int16_t byte = om_console_read();
  if (byte < 0) om_port_halt(0, false);
  return Val_int(byte);
}

OM_INPUT value om_serial_available(value unit) {
  (void)unit;
  return Val_int(om_input_available());
}

OM_OUTPUT value om_serial_write(value byte) {
  om_console_write(1, (uint8_t)Int_val(byte));
  if (Int_val(byte) == '\n') om_console_flush(1);
  return Val_unit;
}

OM_INPUT value om_serial_flush(value unit) {
  om_console_flush(1);
  return unit;
}

OM_INPUT value om_serial_set_speed(value hundreds) {
  (void)hundreds;
  return Val_true;
}
