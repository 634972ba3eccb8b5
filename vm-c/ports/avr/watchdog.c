/* The watchdog, whose periods are 16 ms times a power of two. */

#include <avr/wdt.h>

/* The second write must come within four cycles of the first. */
OM_INLINE void om_watchdog_configure(uint8_t control) {
  __asm__ volatile("wdr\n\tsts %0, %1\n\tsts %0, %2"
                   :
                   : "n"(_SFR_MEM_ADDR(WDTCSR)), "r"((uint8_t)(_BV(WDCE) | _BV(WDE))), "r"(control)
                   : "memory");
}

/* A reset by the watchdog leaves it running at its shortest period, until WDRF is cleared. */
OM_INLINE void om_watchdog_init(void) {
#if defined OM_USES_om_watchdog_start || defined OM_BOOTLOADER_BUTTON_1
  MCUSR = 0;
  om_watchdog_configure(0);
#endif
}

OM_INPUT value om_watchdog_start(value ms) {
  uint8_t power = 0;
  while (power < 9 && (16 << power) < Int_val(ms)) power++;
  cli();
  om_watchdog_configure(_BV(WDE) | (power & 7) | (power & 8 ? _BV(WDP3) : 0));
  sei();
  return Val_unit;
}

OM_INPUT value om_watchdog_stop(value unit) {
  cli();
  om_watchdog_configure(0);
  sei();
  return unit;
}

OM_INLINE_INPUT value om_watchdog_feed(value unit) {
  wdt_reset();
  return unit;
}
