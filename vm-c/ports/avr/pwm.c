/* Fast PWM. Who owns a timer is read from the timer itself: PWM does while one of its
 * outputs is connected, and a tone or the servos do while its compare interrupt is on. */

static const __flash uint8_t om_pad_pwms[] = OM_PADS_PWM;

/* Timer 0 keeps the time, and the ATmega32u4's timer 4 is of another design. */
#if defined TCCR5A
#define OM_HAS_SPARE_TIMER(n) ((n) >= 1 && (n) <= 5)
#elif defined TCCR2A
#define OM_HAS_SPARE_TIMER(n) ((n) == 1 || (n) == 2)
#else
#define OM_HAS_SPARE_TIMER(n) ((n) == 1 || (n) == 3)
#endif

#define OM_OUTPUTS_CONNECTED 0xFC /* the COM bits of TCCRnA */
#define om_timer_drives_pwm(timer) (OM_UNIT(TCCR, timer, A) & OM_OUTPUTS_CONNECTED)
#define om_timer_interrupts(timer) ((&TIMSK0)[timer] & _BV(OCIE0A))

/* TCCRnA. TCCRnB follows, then OCRnA at 3 in an 8-bit timer and at 8 in a 16-bit one. */
OM_INLINE volatile uint8_t *om_timer_registers(uint8_t timer) {
  switch (timer) {
    case 0: return &TCCR0A;
#ifdef TCCR2A
    case 2: return &TCCR2A;
#endif
#ifdef TCCR3A
    case 3: return &TCCR3A;
#endif
#ifdef TCCR5A
    case 4: return &TCCR4A;
    case 5: return &TCCR5A;
#endif
    default: return &TCCR1A;
  }
}

/* COMnx1: high from the bottom of the count to the match. */
OM_INLINE uint8_t om_pwm_connect_bit(uint8_t pwm) { return 0x80 >> 2 * (pwm & 3); }

OM_INLINE void om_pwm_disconnect(uint8_t index) {
#ifdef OM_USES_om_analog_write
  uint8_t pwm = om_pad_pwms[index];
  if (pwm != OM_NONE) *om_timer_registers(pwm >> 4) &= ~om_pwm_connect_bit(pwm);
#else
  (void)index;
#endif
}

/* Returns the counts in a period. */
OM_INLINE uint16_t om_pwm_start_timer(volatile uint8_t *control, uint8_t pwm) {
  if (pwm >> 4 == 0) {
    if (pwm == 0 && !om_clock_stretched()) {
      TCCR0B = OM_CLOCK_SELECT;
      OCR0B = (uint8_t)(((OCR0B + 1U) * 256 + OM_COUNTS_PER_MS / 2) / OM_COUNTS_PER_MS - 1);
    }
    return om_clock_stretched() ? 256 : OM_COUNTS_PER_MS;
  }
  control[0] |= _BV(WGM11) | _BV(WGM10);
#ifdef TCCR2A
  if (pwm >> 4 == 2) {
    control[1] = _BV(CS22); /* clock / 64 */
    return 256;
  }
#endif
  control[1] = _BV(WGM12) | _BV(CS11); /* ten bits, clock / 8 */
  return 1024;
}

/* `duty` is from 0 to 1023. Returns false if a tone or the servos have the pin's timer. */
OM_INPUT value om_analog_write(value pin, value duty) {
  uint8_t index = om_pin_index(pin);
  uint8_t pwm = om_pad_pwms[index];
  if (om_timer_interrupts(pwm >> 4)) return Val_false;
  uint16_t wanted = Int_val(duty) < 0 ? 0 : Int_val(duty) > 1023 ? 1023 : (uint16_t)Int_val(duty);
  volatile uint8_t *control = om_timer_registers(pwm >> 4);
  uint16_t period = om_pwm_start_timer(control, pwm);
  uint16_t high = (uint16_t)(((uint32_t)wanted * period + 512) >> 10);
  if (high == 0 || high == period || wanted == 1023) {
    om_any_set_level(index, high != 0);
  } else {
    if (period == 1024) {
      ((volatile uint16_t *)(control + 8))[pwm & 3] = high - 1;
    } else {
      control[3 + (pwm & 3)] = (uint8_t)(high - 1);
    }
    control[0] |= om_pwm_connect_bit(pwm);
  }
  om_any_pad_set(om_pad(index), OM_DDR, true);
  return Val_true;
}
