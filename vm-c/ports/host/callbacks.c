/* Events on their way to OCaml callbacks. They are found when the program asks for one,
 * from board time and the state of the input. */

/* The numbering of ocaml-stdlib/core/callbacks.ml. */
#define OM_TIMERS 3
#define OM_SOURCE_SERIAL OM_TIMERS
#define OM_SOURCE_PINS (OM_SOURCE_SERIAL + 1)
#define OM_SOURCES (OM_SOURCE_PINS + OM_PIN_CALLBACKS)

static uint8_t om_events[OM_SOURCES];
static bool om_serial_watched;

static struct {
  int64_t period, due; /* the period is 0 in a stopped timer */
} om_timers[OM_TIMERS];

OM_FUNCTION void om_event_raise(int source) {
  if (om_events[source] < UINT8_MAX) om_events[source]++;
  if (!om_masked) om_interrupt_pending = true;
}

/* Gathers the events that are due, and tells whether a callback should run. */
OM_FUNCTION bool om_callback_pending(void) {
  if (!OM_HAS_CALLBACKS) return false;
  int64_t now = om_board_time();
  for (int timer = 0; timer < OM_TIMERS; timer++) {
    for (; om_timers[timer].period && om_timers[timer].due <= now; om_timers[timer].due += om_timers[timer].period) {
      om_event_raise(timer);
    }
  }
  om_events[OM_SOURCE_SERIAL] = om_serial_watched && om_input_available();
  for (int source = 0; source < OM_SOURCES && !om_masked; source++) {
    if (om_events[source]) return (om_interrupt_pending = true);
  }
  return false;
}

/* Returns whether callbacks were masked already. */
OM_INPUT value om_callbacks_mask(value unit) {
  (void)unit;
  bool masked = om_masked;
  om_masked = true;
  om_interrupt_pending = false;
  return Val_bool(masked);
}

OM_INPUT value om_callbacks_unmask(value unit) {
  om_masked = false;
  om_callback_pending();
  return unit;
}

/* Masks callbacks and takes one event, from each source in turn. Returns its source, or -1. */
OM_INPUT value om_callbacks_take(value unit) {
  static int last;
  om_callbacks_mask(unit);
  om_callback_pending();
  for (int tried = 0; tried < OM_SOURCES; tried++) {
    last = (last + 1) % OM_SOURCES;
    if (om_events[last]) {
      om_events[last]--;
      return Val_int(last);
    }
  }
  return Val_int(-1);
}

/* A period of 0 stops the timer. */
OM_INPUT value om_timer_start(value timer, value period) {
  om_timers[Int_val(timer)].period = (int64_t)Int_val(period) * 1000;
  om_timers[Int_val(timer)].due = om_board_time() + om_timers[Int_val(timer)].period;
  om_events[Int_val(timer)] = 0;
  return Val_unit;
}

OM_INPUT value om_serial_watch(value watch) {
  om_serial_watched = Bool_val(watch);
  return Val_unit;
}
