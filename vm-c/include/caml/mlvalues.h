/* OCaml values for C stubs, under the names that OCaml's manual gives them.
 *
 * Whatever a stub can reach lies in RAM. Floats are immediate, so an array of floats is an
 * ordinary array, and `Is_long` says nothing about a float. */
#ifndef CAML_MLVALUES_H
#define CAML_MLVALUES_H

#include "runtime/word.h"

typedef value intnat;
typedef uvalue uintnat;
typedef uvalue mlsize_t;
typedef uint8_t tag_t;

#define CAMLprim
#define CAMLexport
#define CAMLextern extern

#define Val_long(n) Val_int(n)
#define Long_val(v) ((intnat)((value)(v) >> 1))
#define Unsigned_long_val(v) ((uintnat)(v) >> 1)
#define Unsigned_int_val(v) ((unsigned)Unsigned_long_val(v))
#undef Int_val
#define Int_val(v) ((int)Long_val(v))
#define Max_long ((intnat)((uintnat)-1 >> 2))
#define Min_long (-Max_long - 1)
#define Val_not(v) (4 - (v))
#define Is_block(v) (!Is_long(v))

#define Val_emptylist Val_int(0)
#define Tag_cons 0
#define Val_none Val_int(0)
#define Tag_some 0
#define Some_val(v) Field(v, 0)
#define Is_none(v) ((v) == Val_none)
#define Is_some(v) Is_block(v)

#define Closure_tag 247
#define Object_tag 248
#define No_scan_tag 251
#define Abstract_tag 251
#define String_tag 252
#define Double_array_tag 0
#define Double_wosize 1

#ifdef __AVR__
#define caml_words(v) ((value *)(uint16_t)(v) + 1)
#else
extern char *const om_stub_ram;
#define caml_words(v) ((value *)(om_stub_ram + (uvalue)(v)) + 1)
#endif

#define Field(v, index) (caml_words(v)[index])
#define Data_abstract_val(v) ((void *)caml_words(v))
#define String_val(v) ((const char *)caml_words(v))
#define Bytes_val(v) ((unsigned char *)caml_words(v))
#define Byte(v, index) (((char *)caml_words(v))[index])
#define Byte_u(v, index) (Bytes_val(v)[index])

mlsize_t caml_string_length(value string);
mlsize_t caml_array_length(value block);
tag_t caml_tag_of(value block);
double caml_double_of(value number);
value caml_copy_double(double number);
int64_t caml_boxed_of(value number);

#define Wosize_val(v) caml_array_length(v)
#define Tag_val(v) caml_tag_of(v)
#define Double_val(v) caml_double_of(v)
#define Double_field(v, index) Double_val(Field(v, index))
#define Store_double_field(v, index, number) (Field(v, index) = caml_copy_double(number))
#define Double_array_field Double_field
#define Store_double_array_field Store_double_field
#define Double_flat_field Double_field
#define Store_double_flat_field Store_double_field
#define Int32_val(v) ((int32_t)caml_boxed_of(v))
#define Int64_val(v) caml_boxed_of(v)
#define Nativeint_val(v) ((intnat)caml_boxed_of(v))

#endif
