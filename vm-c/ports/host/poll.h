/* Whether a callback may be due. A signal raises the flag every millisecond. */
#ifndef OM_POLL_H
#define OM_POLL_H

#include <signal.h>

static volatile sig_atomic_t om_interrupt_pending;

#include "link.h"

#define OM_INTERRUPT_PENDING() (om_link_spend(1), om_interrupt_pending)

#endif
