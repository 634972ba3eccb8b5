/* Time. TIMER0 counts at 16 MHz from the crystal, and starts again at each millisecond's tick. */

#define OM_COUNTS_PER_US 16
#define OM_COUNTS_PER_MS (1000 * OM_COUNTS_PER_US)

static volatile uint64_t om_ms;

static volatile struct {
  uint32_t period, left; /* both 0 in a stopped timer */
} om_timers[OM_TIMERS];

static void om_on_tick(void) {
  om_clear(&NRF_TIMER0_EVENTS_COMPARE);
  om_ms++;
  om_emulation_tick();
#ifdef OM_USES_om_timer_start
  for (uint32_t timer = 0; timer < OM_TIMERS; timer++) {
    if (om_timers[timer].left && !--om_timers[timer].left) {
      om_timers[timer].left = om_timers[timer].period;
      om_event_raise(timer);
    }
  }
#endif
  om_pin_change_tick();
  om_matrix_tick();
  om_watchdog_tick();
}

static void om_clock_init(void) {
  NRF_CLOCK_TASKS_HFCLKSTART = 1;
  while (!NRF_CLOCK_EVENTS_HFCLKSTARTED) {}
  NRF_TIMER0_BITMODE = OM_FIELD(NRF_TIMER0_BITMODE__BITMODE, _32BIT);
  NRF_TIMER0_PRESCALER = 0;
  NRF_TIMER0_CC = OM_COUNTS_PER_MS;
  NRF_TIMER0_SHORTS = OM_BIT(NRF_TIMER0_SHORTS__COMPARE0_CLEAR);
  NRF_TIMER0_INTENSET = OM_BIT(NRF_TIMER0_INTENSET__COMPARE0);
  NRF_TIMER0_TASKS_START = 1;
  om_interrupt_enable(NRF_IRQ_TIMER0, false);
}

typedef struct {
  uint64_t ms;
  uint32_t us; /* below 1,000 */
} om_instant;

OM_FUNCTION om_instant om_now(void) {
  om_lock();
  OM_NTH(NRF_TIMER0_TASKS_CAPTURE, 1) = 1;
  om_instant now = {om_ms, OM_NTH(NRF_TIMER0_CC, 1) / OM_COUNTS_PER_US};
  /* A tick that has not been served counts if it came before the capture. */
  if (NRF_TIMER0_EVENTS_COMPARE && now.us < 500) now.ms++;
  om_unlock();
  if (now.us > 999) now.us = 999;
  return now;
}

OM_FUNCTION uint32_t om_now_us(void) {
  om_instant now = om_now();
  return (uint32_t)now.ms * 1000 + now.us;
}

OM_FUNCTION void om_pause(uint32_t us) {
  for (uint32_t start = om_now_us(); om_now_us() - start <= us;) {}
}

/* Waits for an event and clears it. Gives up after a few ticks, longer than any of them
 * takes, so that an emulator that lacks the peripheral does not hang. */
OM_FUNCTION void om_await(volatile uint32_t *event) {
  for (uint32_t start = (uint32_t)om_ms; !*event && (uint32_t)om_ms - start < 4;) {}
  om_clear(event);
}

OM_INPUT value om_millis(value unit) {
  (void)unit;
  return Val_int(om_now().ms);
}

OM_INPUT value om_micros(value unit) {
  (void)unit;
  om_instant now = om_now();
  return Val_int((uvalue)now.ms * 1000 + now.us);
}

OM_INPUT value om_seconds(value unit) {
  (void)unit;
  return Val_int(om_now().ms / 1000);
}

OM_INPUT value om_delay_us(value us) {
  for (value left = Int_val(us); left > 0; left -= 10000) om_pause(left < 10000 ? (uint32_t)left : 10000);
  return Val_unit;
}

/* A callback may delay while the program does, so each has its own deadline. */
static om_instant om_deadlines[2];

OM_INPUT value om_delay_start(value ms) {
  om_instant deadline = om_now();
  if (Int_val(ms) > 0) deadline.ms += (uint64_t)Int_val(ms);
  om_deadlines[om_masked] = deadline;
  return Val_unit;
}

/* Returns true, early, when a callback should run. Sleeps until the deadline's millisecond,
 * and spins through the rest. */
OM_INPUT value om_delay_wait(value unit) {
  (void)unit;
  const om_instant *deadline = &om_deadlines[om_masked];
  for (;;) {
    om_instant now = om_now();
    if (now.ms > deadline->ms || (now.ms == deadline->ms && now.us >= deadline->us)) return Val_false;
    if (om_callback_pending()) return Val_true;
    om_lock();
    if (om_ms < deadline->ms && !om_callback_pending()) om_sleep();
    om_unlock();
  }
}

/* A period of 0 stops the timer. */
OM_INPUT value om_timer_start(value timer, value period) {
  uint64_t wanted = (uint64_t)Int_val(period);
  om_lock();
  om_timers[Int_val(timer)].left = om_timers[Int_val(timer)].period = wanted < UINT32_MAX ? (uint32_t)wanted : UINT32_MAX;
  om_events[Int_val(timer)] = 0;
  om_unlock();
  return Val_unit;
}
