/* Calling OCaml from a stub. An interrupt handler must not: it can only set a flag. */
#ifndef CAML_CALLBACK_H
#define CAML_CALLBACK_H

#include "mlvalues.h"

/* An exception goes on to the OCaml code that called the stub. */
value caml_callbackN(value closure, int count, value *arguments);
#define caml_callback(closure, a) caml_callbackN(closure, 1, (value[]){a})
#define caml_callback2(closure, a, b) caml_callbackN(closure, 2, (value[]){a, b})
#define caml_callback3(closure, a, b, c) caml_callbackN(closure, 3, (value[]){a, b, c})

/* These return an exception as a result that is no value: extract it before any allocation. */
value caml_callbackN_exn(value closure, int count, value *arguments);
#define caml_callback_exn(closure, a) caml_callbackN_exn(closure, 1, (value[]){a})
#define caml_callback2_exn(closure, a, b) caml_callbackN_exn(closure, 2, (value[]){a, b})
#define caml_callback3_exn(closure, a, b, c) caml_callbackN_exn(closure, 3, (value[]){a, b, c})
#define Is_exception_result(result) ((result) == 0)
#define Extract_exception(result) caml_pending_exception()
value caml_pending_exception(void);

/* What `Callback.register` was given under this name, or NULL. The pointer stays valid. */
const value *caml_named_value(const char *name);

#endif
