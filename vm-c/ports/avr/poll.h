/* Whether a callback should run at the next safe point. GPIOR0 makes the test one instruction. */
#ifndef OM_POLL_H
#define OM_POLL_H

#include <avr/io.h>

#define OM_FLAG_PENDING _BV(0)
#define OM_FLAG_MASKED _BV(1)

#define OM_INTERRUPT_PENDING() (GPIOR0 & OM_FLAG_PENDING)

#endif
