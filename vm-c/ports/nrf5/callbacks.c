/* Events on their way from interrupt handlers to OCaml callbacks. Each source counts its
 * own, so none is lost while a callback or a collection runs.
 *
 * Invariant: om_interrupt_pending is set when events wait and om_masked is clear. */

#include "poll.h"

/* The numbering of ocaml-stdlib/core/callbacks.ml. */
#define OM_TIMERS 3
#define OM_SOURCE_SERIAL OM_TIMERS
#define OM_SOURCE_PINS (OM_SOURCE_SERIAL + 1)
#define OM_SOURCES (OM_SOURCE_PINS + OM_PIN_CALLBACKS)

#ifdef OM_USES_om_set_interrupt_handler
#define OM_HAS_CALLBACKS 1
#else
#define OM_HAS_CALLBACKS 0
#endif

#define om_callback_pending() (OM_HAS_CALLBACKS && OM_INTERRUPT_PENDING())

static volatile uint8_t om_events[OM_SOURCES];
static volatile bool om_masked;

/* Call it locked, or from a handler. */
OM_FUNCTION void om_event_raise(uint32_t source) {
  if (om_events[source] < UINT8_MAX) om_events[source]++;
  om_interrupt_pending = !om_masked;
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
  for (uint32_t source = 0; OM_HAS_CALLBACKS && source < OM_SOURCES; source++) {
    if (om_events[source]) om_interrupt_pending = true;
  }
  return unit;
}

/* Masks callbacks and takes one event, from each source in turn. Returns its source, or -1. */
OM_INPUT value om_callbacks_take(value unit) {
  static uint8_t last;
  om_callbacks_mask(unit);
  for (uint32_t tried = 0; tried < OM_SOURCES; tried++) {
    if (++last == OM_SOURCES) last = 0;
    if (om_events[last]) {
      om_lock();
      om_events[last]--;
      om_unlock();
      return Val_int(last);
    }
  }
  return Val_int(-1);
}

/* Sleeps until an interrupt, unless a callback waits. */
OM_INPUT value om_idle(value unit) {
  om_lock();
  if (!om_callback_pending()) om_sleep();
  om_unlock();
  return unit;
}
