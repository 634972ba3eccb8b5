/* Digital pins. An OCaml pin is an index into board.h's tables; a pad is 32 * port + bit. */

enum { OM_MODE_INPUT, OM_MODE_OUTPUT, OM_MODE_INPUT_PULLUP };

/* Values of PIN_CNF. Each leaves the input buffer connected. */
#ifdef OM_NRF51
#define OM_PAD_OUTPUT OM_BIT(NRF_GPIO_PIN_CNF__DIR)
#define OM_PAD_PULLUP OM_FIELD(NRF_GPIO_PIN_CNF__PULL, PULLUP)
#define OM_PAD_OPEN_DRAIN OM_FIELD(NRF_GPIO_PIN_CNF__DRIVE, S0D1)
#else
#define OM_PAD_OUTPUT OM_BIT(NRF_P0_PIN_CNF__DIR)
#define OM_PAD_PULLUP OM_FIELD(NRF_P0_PIN_CNF__PULL, PULLUP)
#define OM_PAD_OPEN_DRAIN OM_FIELD(NRF_P0_PIN_CNF__DRIVE, S0D1)
#endif
#define OM_PAD_INPUT 0

#if defined OM_USES_om_analog_write || defined OM_USES_om_tone_start || defined OM_USES_om_servo_write
#define OM_HAS_WAVES 1
#else
#define OM_HAS_WAVES 0
#endif

static const uint8_t om_pads[] = OM_PADS;

#define om_pad(pin) om_pads[pin]
#define OM_OF_PAD(name, pad) OM_NTH(OM_GPIO(name), (pad) / 32 * OM_GPIO_STRIDE)

OM_FUNCTION void om_wave_stop(uint32_t pad);

OM_INLINE void om_pad_configure(uint32_t pad, uint32_t how) { OM_NTH(OM_OF_PAD(PIN_CNF, pad), pad % 32) = how; }
OM_INLINE bool om_pad_read(uint32_t pad) { return OM_OF_PAD(IN, pad) >> pad % 32 & 1; }
OM_INLINE bool om_pad_driven(uint32_t pad) { return OM_OF_PAD(OUT, pad) >> pad % 32 & 1; }

OM_INLINE void om_pad_write(uint32_t pad, bool high) {
  if (high) {
    OM_OF_PAD(OUTSET, pad) = OM_BIT(pad % 32);
  } else {
    OM_OF_PAD(OUTCLR, pad) = OM_BIT(pad % 32);
  }
}

OM_FUNCTION void om_pad_output(uint32_t pad, bool high) {
  om_pad_write(pad, high);
  om_pad_configure(pad, OM_PAD_OUTPUT);
}

/* A reset disconnects the input buffers. */
static void om_gpio_init(void) {
  for (uint32_t pin = 0; pin < OM_PIN_COUNT; pin++) om_pad_configure(om_pad(pin), OM_PAD_INPUT);
}

/* Where LED is a row of the matrix, the first column carries its current. */
OM_INLINE void om_led_connect(value pin) {
#if defined OM_PIN_LED && defined OM_PIN_ROW1
  if (pin == Val_int(OM_PIN_LED) && om_pad(OM_PIN_LED) == om_pad(OM_PIN_ROW1)) om_pad_output(om_pad(OM_PIN_COL1), false);
#endif
  (void)pin;
}

OM_OUTPUT value om_pin_mode(value pin, value mode) {
  static const uint8_t configurations[] = {OM_PAD_INPUT, OM_PAD_OUTPUT, OM_PAD_PULLUP};
  if (Int_val(mode) == OM_MODE_OUTPUT) om_led_connect(pin);
  om_pad_configure(om_pad(Int_val(pin)), configurations[Int_val(mode)]);
  return Val_unit;
}

OM_INLINE_OUTPUT value om_digital_write(value pin, value level) {
  if (OM_HAS_WAVES) om_wave_stop(om_pad(Int_val(pin)));
  om_pad_write(om_pad(Int_val(pin)), Bool_val(level));
  return Val_unit;
}

OM_OUTPUT value om_digital_toggle(value pin) {
  return om_digital_write(pin, Val_bool(!om_pad_driven(om_pad(Int_val(pin)))));
}

OM_INLINE_INPUT value om_digital_read(value pin) { return Val_bool(om_pad_read(om_pad(Int_val(pin)))); }
