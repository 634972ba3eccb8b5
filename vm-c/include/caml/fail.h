/* Raising OCaml exceptions. None of these returns. */
#ifndef CAML_FAIL_H
#define CAML_FAIL_H

#include "mlvalues.h"

#define CAML_RAISES void __attribute__((noreturn))

CAML_RAISES caml_raise(value exception);
#define caml_raise_constant caml_raise
CAML_RAISES caml_raise_with_args(value constructor, int count, value *arguments);
CAML_RAISES caml_raise_with_arg(value constructor, value argument);
CAML_RAISES caml_raise_with_string(value constructor, const char *text);
CAML_RAISES caml_failwith(const char *message);
CAML_RAISES caml_invalid_argument(const char *message);
#define caml_array_bound_error() caml_invalid_argument("index out of bounds")
CAML_RAISES caml_raise_not_found(void);
CAML_RAISES caml_raise_end_of_file(void);
CAML_RAISES caml_raise_zero_divide(void);
CAML_RAISES caml_raise_out_of_memory(void);
CAML_RAISES caml_raise_stack_overflow(void);

#endif
