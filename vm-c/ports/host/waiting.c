/* The waits. Those that return a boolean return true, early, when a callback should run. */

/* A callback may delay while the program does, so each has its own deadline. */
static int64_t om_deadlines[2];

OM_INPUT value om_delay_start(value ms) {
  int64_t longest = OM_NEVER / 4000, wanted = Int_val(ms);
  om_deadlines[om_masked] = om_board_time() + (wanted < 0 ? 0 : wanted < longest ? wanted : longest) * 1000;
  return Val_unit;
}

OM_INPUT value om_delay_wait(value unit) {
  (void)unit;
  for (int64_t left; (left = om_deadlines[om_masked] - om_board_time()) > 0;) {
    if (om_callback_pending()) return Val_true;
    om_sleep(OM_HAS_CALLBACKS && left > 1000 ? 1000 : left);
  }
  return Val_false;
}

OM_INPUT value om_delay_us(value us) {
  int64_t start = om_board_time();
  for (int64_t passed; (passed = om_board_time() - start) < Int_val(us);) om_sleep(Int_val(us) - passed);
  return Val_unit;
}

OM_INPUT value om_console_wait(value unit) {
  (void)unit;
#ifdef om_input_waiting
  if (om_input_waiting()) return Val_false; /* in the line that input_line has scanned */
#endif
  while (!om_input_ready(1000)) {
    if (om_callback_pending()) return Val_true;
  }
  return Val_false;
}

/* Ends the program when it only waits for input, and none will come. */
OM_INPUT value om_idle(value unit) {
  if (om_callback_pending()) return unit;
  bool timed = false;
  for (int timer = 0; timer < OM_TIMERS; timer++) timed |= om_timers[timer].period != 0;
  if (om_serial_watched && om_input.ended && !timed) om_port_halt(0, false);
  om_sleep(1000);
  return unit;
}
