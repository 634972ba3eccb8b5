/* Allocation. Each of these may move blocks, and raises Out_of_memory if the heap is full. */
#ifndef CAML_ALLOC_H
#define CAML_ALLOC_H

#include "mlvalues.h"

/* The fields start as unit. */
value caml_alloc(mlsize_t words, tag_t tag);
#define caml_alloc_small caml_alloc
#define caml_alloc_shr caml_alloc
#define caml_alloc_tuple(words) caml_alloc(words, 0)
#define caml_alloc_float_array(length) caml_alloc(length, 0)
#define Atom(tag) caml_alloc(0, tag)
value caml_alloc_some(value contents);

value caml_alloc_string(mlsize_t length);
value caml_alloc_initialized_string(mlsize_t length, const char *bytes);
value caml_copy_string(const char *text);

value caml_copy_int32(int32_t number);
value caml_copy_int64(int64_t number);
value caml_copy_nativeint(intnat number);

#endif
