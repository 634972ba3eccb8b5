/* Whether a callback should run at the next safe point. */
#ifndef OM_POLL_H
#define OM_POLL_H

#include <stdbool.h>

static volatile bool om_interrupt_pending;

#define OM_INTERRUPT_PENDING() om_interrupt_pending

#endif
