/* Stop-and-copy between the two halves of the heap.
 *
 * Invariant: a block that has been copied has its new address, which is even, in place of its
 * header, which is odd. The copies that the scan has not passed still point to the old half. */

/* Copies what the slots point to; returns the new end of the copies. */
OM_FUNCTION value *om_gc_forward(value *slot, value *end, value *free) {
  for (; slot < end; slot++) {
    if (!om_gc_within(*slot, om_heap_start, om_heap_pointer)) continue;
    value *block = om_ram_address(*slot);
    if (Is_long(*block)) {
      value copy = om_ram_value(free);
      for (value *from = block, *last = (value *)((char *)block + om_gc_bytes(*block)); from < last;) *free++ = *from++;
      *block = copy;
    }
    *slot = *block;
  }
  return free;
}

static __attribute__((noinline)) void om_gc_run(void) {
  om_size half = om_heap_limit - om_heap_start;
  om_size start = om_heap_start == OM_HEAP_ADDRESS ? om_heap_limit : OM_HEAP_ADDRESS;
  value *free = om_gc_forward(OM_ROOTS_START, om_top, om_ram_address(start));
  for (value *scan = om_ram_address(start), *next; scan < free; scan = next) {
    next = (value *)((char *)scan + om_gc_bytes(*scan));
    if (om_gc_has_fields(*scan)) free = om_gc_forward(scan + 1, next, free);
  }
  om_heap_start = start;
  om_heap_limit = start + half;
  om_heap_pointer = (om_size)om_ram_value(free);
}
