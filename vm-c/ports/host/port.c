/* The VM as a program of this computer. */

#include <stdio.h>
#include <stdlib.h>

static void om_port_init(void) {}

static void om_console_write(uint8_t channel, uint8_t byte) { putc(byte, channel == 2 ? stderr : stdout); }

static void om_console_flush(uint8_t channel) { fflush(channel == 2 ? stderr : stdout); }

static int16_t om_console_read(void) {
  fflush(stdout);
  return (int16_t)getchar();
}

static void om_port_halt(uint8_t status, bool uncaught) {
  (void)uncaught;
  exit(status);
}
