/* How `cargo omicrob run` learns that the program has ended. It sets the two words below in
 * its own copy of the firmware; on a board they are zero, and no semihosting call is made. */

extern const struct {
  uint32_t active;
  uint32_t limit_ms; /* 0 for none */
} om_emulation;

/* link.ld keeps it out of the variables, so that it outlasts a restart by the watchdog. */
extern uint32_t om_emulation_ms;

enum { OM_SYS_WRITE0 = 0x04, OM_SYS_EXIT_EXTENDED = 0x20, OM_APPLICATION_EXIT = 0x20026 };

OM_FUNCTION void om_semihost(uint32_t operation, const void *argument) {
  if (!om_emulation.active) return;
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

OM_FUNCTION void om_emulation_exit(uint8_t status) {
  om_semihost(OM_SYS_EXIT_EXTENDED, (const uint32_t[]){OM_APPLICATION_EXIT, status});
}

OM_INLINE void om_emulation_tick(void) {
  if (om_emulation.limit_ms && ++om_emulation_ms >= om_emulation.limit_ms) om_emulation_exit(0);
}
