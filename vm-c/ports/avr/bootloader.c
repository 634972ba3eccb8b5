/* Living with Caterina, the ATmega32u4's USB bootloader. The firmware has no USB stack to
 * answer the 1200-baud reset, so two buttons held together ask for the bootloader instead. */

#if defined OM_BOOTLOADER_BUTTON_1 != defined OM_BOOTLOADER_BUTTON_2
#error "[library.settings] needs both bootloader-button-1 and bootloader-button-2, or neither"
#endif

/* Caterina jumps to the program with the USB controller and its interrupts still on. */
OM_INLINE void om_bootloader_leave(void) {
#ifdef USBCON
  UDIEN = 0;
  UDCON = _BV(DETACH);
  USBCON = _BV(FRZCLK);
  PLLCSR = 0;
  UHWCON = 0;
#endif
#ifdef OM_BOOTLOADER_BUTTON_1
  om_pad_set(om_pad(OM_BOOTLOADER_BUTTON_1), OM_PORT, true);
  om_pad_set(om_pad(OM_BOOTLOADER_BUTTON_2), OM_PORT, true);
#endif
}

#ifdef OM_BOOTLOADER_BUTTON_1

#define OM_BOOTLOADER_HOLD_MS 1000

/* Caterina stays in charge after a watchdog reset if it finds this word at this address. */
#define OM_BOOT_KEY 0x7777
#define OM_BOOT_KEY_PLACE (*(volatile uint16_t *)0x0800)

/* Runs every millisecond, with interrupts off. */
OM_INLINE void om_bootloader_tick(void) {
  static uint16_t held;
  if (om_pad_read(om_pad(OM_BOOTLOADER_BUTTON_1)) || om_pad_read(om_pad(OM_BOOTLOADER_BUTTON_2))) {
    held = 0;
  } else if (++held == OM_BOOTLOADER_HOLD_MS) {
    OM_BOOT_KEY_PLACE = OM_BOOT_KEY;
    om_watchdog_configure(_BV(WDE));
    for (;;) {}
  }
}

#else

OM_INLINE void om_bootloader_tick(void) {}

#endif
