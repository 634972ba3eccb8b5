/* Words and integers, for the runtime and for users' stubs alike. */
#ifndef OM_WORD_H
#define OM_WORD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if OM_WORD_BITS == 16
typedef int16_t value;
typedef uint16_t uvalue;
#elif OM_WORD_BITS == 32
typedef int32_t value;
typedef uint32_t uvalue;
#else
typedef int64_t value;
typedef uint64_t uvalue;
#endif

#define OM_WORD_BYTES (OM_WORD_BITS / 8)

#define Val_int(n) ((value)((uvalue)((uvalue)(n) << 1) | 1))
#define Int_val(v) ((value)((value)(v) >> 1))
#define Val_bool(condition) ((value)((condition) ? 3 : 1))
#define Bool_val(v) ((uint8_t)(v) != 1)
#define Val_unit Val_int(0)
#define Val_false Val_int(0)
#define Val_true Val_int(1)
#define Is_long(v) ((v) & 1)

#endif
