/* The runtime, as bc2c's C includes it after defining the program's configuration. */
#ifndef OM_RUNTIME_H
#define OM_RUNTIME_H

#include "value.h"

#include "float.h"
#include "port.h"
#include "primitive.h"

#include "heap.h"
#if OM_STOP_COPY
#include "stop_copy.h"
#else
#include "mark_compact.h"
#endif

#include "control.h"
#include "instructions.h"
#include "uncaught.h"

#endif
