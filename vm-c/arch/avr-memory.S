/* The VM's RAM: static heap, stack and dynamic heap. The link puts this section at the start
 * of RAM, where bc2c's addresses expect it, and C's data after it. */
        .section .omicrob_ram, "aw", @nobits
        .global om_ram, om_ram_end
        .type om_ram, @object
om_ram: .space OM_RAM_BYTES
        .size om_ram, . - om_ram
om_ram_end:
