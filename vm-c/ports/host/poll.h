/* Whether a callback may be due. A signal raises the flag every millisecond. */
#ifndef OM_POLL_H
#define OM_POLL_H

#include <signal.h>

static volatile sig_atomic_t om_interrupt_pending;

#define OM_INTERRUPT_PENDING() om_interrupt_pending

#endif
