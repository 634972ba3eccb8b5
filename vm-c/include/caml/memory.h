/* Roots: a C variable that holds a block across an allocation or a callback must be declared
 * with these macros, so that the collector updates it. */
#ifndef CAML_MEMORY_H
#define CAML_MEMORY_H

#include "mlvalues.h"
#include "runtime/stub_roots.h"

#define CAMLparam0() __attribute__((unused)) om_roots *const caml_outer_roots = om_local_roots

#define CAMLxparamN(array, size) CAML_ROOTS(array, array, size)
#define CAML_ROOTS(name, first, size) \
  om_roots caml_roots_##name = {om_local_roots, first, size}; \
  om_local_roots = &caml_roots_##name

#define CAMLxparam1(a) CAML_ROOTS(a, &a, 1)
#define CAMLxparam2(a, b) CAMLxparam1(a); CAMLxparam1(b)
#define CAMLxparam3(a, b, c) CAMLxparam2(a, b); CAMLxparam1(c)
#define CAMLxparam4(a, b, c, d) CAMLxparam3(a, b, c); CAMLxparam1(d)
#define CAMLxparam5(a, b, c, d, e) CAMLxparam4(a, b, c, d); CAMLxparam1(e)

#define CAMLparam1(a) CAMLparam0(); CAMLxparam1(a)
#define CAMLparam2(a, b) CAMLparam0(); CAMLxparam2(a, b)
#define CAMLparam3(a, b, c) CAMLparam0(); CAMLxparam3(a, b, c)
#define CAMLparam4(a, b, c, d) CAMLparam0(); CAMLxparam4(a, b, c, d)
#define CAMLparam5(a, b, c, d, e) CAMLparam0(); CAMLxparam5(a, b, c, d, e)
#define CAMLparamN(array, size) CAMLparam0(); CAMLxparamN(array, size)

#define CAMLlocal1(a) value a = Val_unit; CAMLxparam1(a)
#define CAMLlocal2(a, b) CAMLlocal1(a); CAMLlocal1(b)
#define CAMLlocal3(a, b, c) CAMLlocal2(a, b); CAMLlocal1(c)
#define CAMLlocal4(a, b, c, d) CAMLlocal3(a, b, c); CAMLlocal1(d)
#define CAMLlocal5(a, b, c, d, e) CAMLlocal4(a, b, c, d); CAMLlocal1(e)
#define CAMLlocalN(array, size) \
  value array[size]; \
  for (size_t caml_index = 0; caml_index < (size_t)(size); caml_index++) array[caml_index] = Val_unit; \
  CAMLxparamN(array, size)

#define CAMLdrop (om_local_roots = caml_outer_roots)
#define CAMLnoreturn ((void)0)
#define CAMLreturn0 do { CAMLdrop; return; } while (0)
#define CAMLreturnT(type, result) do { type caml_result = (result); CAMLdrop; return caml_result; } while (0)
#define CAMLreturn(result) CAMLreturnT(value, result)

/* The value is computed first, since that may move the block. */
#define Store_field(block, index, v) do { value caml_stored = (v); Field(block, index) = caml_stored; } while (0)
#define caml_modify(place, v) (*(place) = (v))
#define caml_initialize caml_modify

/* At most OM_MAX_GLOBAL_ROOTS at a time; one more raises Failure. */
void caml_register_global_root(value *root);
void caml_remove_global_root(value *root);
#define caml_register_generational_global_root caml_register_global_root
#define caml_remove_generational_global_root caml_remove_global_root
#define caml_modify_generational_global_root caml_modify

#endif
