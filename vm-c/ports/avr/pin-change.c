/* Watching pins for changes. Every pin interrupt runs the same comparison of the watched
 * pins with their last levels; the clock runs it too if one of them has no interrupt. */

#ifdef OM_USES_om_pin_watch

static const __flash uint8_t om_pad_interrupts[] = OM_PADS_INTERRUPT;

#define OM_FIRST_INT 32 /* below: PCINTn; from here: INTn */

typedef struct {
  volatile uint8_t *input; /* NULL in a free slot */
  uint8_t mask, last;
} om_watch;

static om_watch om_watches[OM_PIN_CALLBACKS];
static uint8_t om_watches_used; /* the slots from here on have never been taken */
static bool om_watches_sampled;

OM_INLINE void om_watches_compare(void) {
  om_watch *watch = om_watches;
  for (uint8_t slot = 0; slot < om_watches_used; slot++, watch++) {
    if (!watch->input) continue;
    uint8_t level = *watch->input & watch->mask;
    if (level == watch->last) continue;
    watch->last = level;
    om_event_raise(OM_SOURCE_PINS + slot);
  }
}

ISR(PCINT0_vect) { om_watches_compare(); }
#ifdef PCINT1_vect
ISR(PCINT1_vect, ISR_ALIASOF(PCINT0_vect));
ISR(PCINT2_vect, ISR_ALIASOF(PCINT0_vect));
#endif
#ifdef INT6_vect
ISR(INT0_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT1_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT2_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT3_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT6_vect, ISR_ALIASOF(PCINT0_vect));
#endif
#ifdef INT7_vect
ISR(INT4_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT5_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT7_vect, ISR_ALIASOF(PCINT0_vect));
#endif

OM_INLINE void om_watches_tick(void) {
  if (om_watches_sampled) om_watches_compare();
}

OM_FUNCTION void om_pin_interrupt_enable(uint8_t number, bool enable) {
  if (number == OM_NONE) {
    om_watches_sampled |= enable;
    return;
  }
  volatile uint8_t *mask = &EIMSK;
  if (number < OM_FIRST_INT) {
    mask = &PCMSK0 + number / 8;
    PCICR |= om_pad_mask(number / 8);
  } else {
    (&EICRA)[number / 4 % 2] |= om_pad_mask(2 * (number % 4)); /* either edge */
  }
  *mask = enable ? *mask | om_pad_mask(number) : *mask & ~om_pad_mask(number);
}

/* The slot that watches these bits, or OM_NONE. */
OM_FUNCTION uint8_t om_watch_find(volatile uint8_t *input, uint8_t mask) {
  for (uint8_t slot = 0; slot < OM_PIN_CALLBACKS; slot++) {
    if (om_watches[slot].input == input && om_watches[slot].mask == mask) return slot;
  }
  return OM_NONE;
}

#else

OM_INLINE void om_watches_tick(void) {}

#endif

/* Returns the source of the pin's events, or -1 if every slot is taken. */
OM_INPUT value om_pin_watch(value pin) {
#ifdef OM_USES_om_pin_watch
  uint8_t pad = om_pad(om_pin_index(pin));
  volatile uint8_t *input = om_pad_registers(pad);
  uint8_t mask = om_pad_mask(pad);
  uint8_t slot = om_watch_find(input, mask);
  if (slot != OM_NONE) return Val_int(OM_SOURCE_PINS + slot);
  slot = om_watch_find(NULL, 0);
  if (slot != OM_NONE) {
    cli();
    om_pin_interrupt_enable(om_pad_interrupts[om_pin_index(pin)], true);
    om_watches[slot] = (om_watch){input, mask, *input & mask};
    if (slot == om_watches_used) om_watches_used++;
    sei();
    return Val_int(OM_SOURCE_PINS + slot);
  }
#endif
  (void)pin;
  return Val_int(-1);
}

/* Returns the source that the pin had, or -1. */
OM_INPUT value om_pin_unwatch(value pin) {
#ifdef OM_USES_om_pin_watch
  uint8_t pad = om_pad(om_pin_index(pin));
  uint8_t slot = om_watch_find(om_pad_registers(pad), om_pad_mask(pad));
  if (slot != OM_NONE) {
    cli();
    om_pin_interrupt_enable(om_pad_interrupts[om_pin_index(pin)], false);
    om_watches[slot] = (om_watch){NULL, 0, 0};
    om_events_forget(OM_SOURCE_PINS + slot);
    sei();
    return Val_int(OM_SOURCE_PINS + slot);
  }
#endif
  (void)pin;
  return Val_int(-1);
}
