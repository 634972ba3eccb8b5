/* The ATmega chips. */

#include <avr/interrupt.h>
#include <avr/sleep.h>

#ifdef UDR0
#define OM_UART(prefix, suffix) prefix##0##suffix
#else
#define OM_UART(prefix, suffix) prefix##1##suffix
#endif

static void om_port_init(void) {
#if defined OM_USES_CONSOLE_OUTPUT || defined OM_USES_CONSOLE_INPUT
  OM_UART(UCSR, A) = _BV(OM_UART(U2X, ));
  OM_UART(UBRR, ) = (F_CPU / 4 / 115200 - 1) / 2;
  OM_UART(UCSR, B) = _BV(OM_UART(RXEN, )) | _BV(OM_UART(TXEN, ));
#endif
}

static void om_console_write(uint8_t channel, uint8_t byte) {
  (void)channel;
  loop_until_bit_is_set(OM_UART(UCSR, A), OM_UART(UDRE, ));
  OM_UART(UDR, ) = byte;
}

static void om_console_flush(uint8_t channel) { (void)channel; }

static int16_t om_console_read(void) {
  loop_until_bit_is_set(OM_UART(UCSR, A), OM_UART(RXC, ));
  return OM_UART(UDR, );
}

/* `cargo omicrob run` stops the emulator at this label and reads the status in r24. */
static __attribute__((noinline, noclone, unused)) void om_mark_halt(uint8_t status) {
  register uint8_t r24 __asm__("r24") = status;
  __asm__ volatile(".global om_halted\nom_halted:" : : "r"(r24));
}

static void om_port_halt(uint8_t status, bool uncaught) {
  (void)uncaught;
  om_mark_halt(status);
  sleep_enable();
  for (;;) sleep_cpu();
}
