/* The VM as a program of this computer, with simulated peripherals that nothing is wired to.
 * The plugin writes board.h from the board's data; without it, the port is a console. */

#include <errno.h>
#include <sys/select.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#if __has_include("board.h")
#include "board.h"
#else
#define OM_PIN_CALLBACKS 0
#endif

#include "clock.c"
#include "console.c"
#include "callbacks.c"
#include "waiting.c"

#ifdef OM_PIN_COUNT
#include "pins.c"
#include "buses.c"
#endif

static void om_port_init(void) { om_clock_init(); }

static void om_port_halt(uint8_t status, bool uncaught) {
  (void)uncaught;
  om_in_stdio = true;
  exit(status);
}
