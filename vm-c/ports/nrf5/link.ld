/* The plugin defines om_ram_origin, om_c_stack_bytes and om_ram_bytes. It checks the chip's
 * limits itself, to say in one sentence what is too big.
 *
 * The C stack lies at the bottom of RAM, so that an overflow faults and overwrites nothing. */

ENTRY(om_reset)

SECTIONS {
  .text 0 : {
    KEEP(*(.vectors))
    om_emulation = .; /* see emulation.c */
    LONG(0) LONG(0)
    *(.text .text.* .rodata .rodata.*)
  }
  .ARM.exidx : { *(.ARM.exidx*) }
  om_data_image = ALIGN(8);

  om_c_stack_top = om_ram_origin + om_c_stack_bytes - 8;
  om_emulation_ms = om_c_stack_top;

  .data om_ram_origin + om_c_stack_bytes : AT(om_data_image) {
    om_data_start = .;
    *(.data .data.*)
    . = ALIGN(8);
    om_tls_start = .;
  }
  .tdata : { *(.tdata .tdata.*) . = ALIGN(4); }
  om_data_end = om_tls_start + SIZEOF(.tdata);
  .tbss : { *(.tbss .tbss.*) }
  __arm32_tls_tcb_offset = 8; /* what picolibc takes from om_tls_start */

  .bss om_data_end (NOLOAD) : AT(om_data_end) {
    . += SIZEOF(.tbss); /* which takes no addresses of its own */
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    om_ram = .;
    . += om_ram_bytes;
    om_zeroed_end = .;
  }
}
