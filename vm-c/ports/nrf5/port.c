/* The nRF51 and nRF52 chips. Each file of this folder is one peripheral, and its interrupt
 * handler exists only in the programs that use it.
 *
 * Interrupts are on whenever OCaml code runs, so a primitive brackets what must be atomic
 * with om_lock() and om_unlock(). The plugin writes board.h from the board's data. */

#include "board.h"
#include "registers.h"

OM_INLINE void om_lock(void) { __asm__ volatile("cpsid i" ::: "memory"); }
OM_INLINE void om_unlock(void) { __asm__ volatile("cpsie i\n\tisb" ::: "memory"); }

/* Orders the accesses to a buffer with those to the peripheral that reads or fills it. */
OM_INLINE void om_barrier(void) { __asm__ volatile("dsb" ::: "memory"); }

/* Call it locked: an interrupt still ends the sleep, so none falls between a test and this. */
OM_INLINE void om_sleep(void) { __asm__ volatile("wfi" ::: "memory"); }

/* The read lets the write reach the peripheral, before a handler returns and is raised again. */
OM_INLINE void om_clear(volatile uint32_t *event) {
  *event = 0;
  (void)*event;
}

/* Only an urgent handler interrupts another one. */
OM_FUNCTION void om_interrupt_enable(uint32_t number, bool urgent) {
  if (!urgent) OM_NTH(ARM_NVIC_IPR, number / 4) |= UINT32_C(0x80) << number % 4 * 8;
  ARM_NVIC_ISER = OM_BIT(number);
}

#include "emulation.c"
#include "callbacks.c"
#include "ring.h"
#include "gpio.c"
#include "pin-change.c"
#include "matrix.c"
#include "watchdog.c"
#include "clock.c"
#include "serial.c"
#include "waves.c"
#include "adc.c"
#include "entropy.c"
#include "spi.c"
#include "i2c.c"
#include "radio.c"
#include "startup.c"

static void om_port_init(void) {
  om_gpio_init();
  om_clock_init();
  om_serial_init();
}

static void om_port_halt(uint8_t status, bool uncaught) {
  om_serial_drain();
  om_emulation_exit(status);
#ifdef OM_PIN_LED
  if (uncaught) {
    om_matrix_stop();
    om_pin_mode(Val_int(OM_PIN_LED), Val_int(OM_MODE_OUTPUT));
    for (;; om_pause(100000)) om_digital_toggle(Val_int(OM_PIN_LED));
  }
#endif
  (void)uncaught;
  /* Interrupts stay on for what outlives the program: the screen, tones and servos. */
  for (;;) om_sleep();
}
