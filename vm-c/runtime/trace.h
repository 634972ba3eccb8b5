/* `cargo omicrob run --trace`: each instruction on standard error, before it runs. */

#include <stdio.h>

#define OM_TRACE(name)                                                                          \
  (om_console_flush(1), fprintf(stderr, "%6lu  %-40s acc=%-8lld frame=%ld\n",                   \
                                (unsigned long)om_image_offset(pc) - 1, name, (long long)acc, \
                                (long)(fp - OM_STACK_START)))
