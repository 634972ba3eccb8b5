#include <caml/alloc.h>
#include <caml/callback.h>
#include <caml/fail.h>
#include <caml/memory.h>
#include <caml/mlvalues.h>

CAMLprim value stub_add(value a, value b) { return Val_int(Int_val(a) + Int_val(b)); }

CAMLprim value stub_sum7(value *arguments, int count) {
  long sum = 0;
  while (count--) sum += Long_val(arguments[count]);
  return Val_long(sum);
}

CAMLprim value stub_shout(value text) {
  CAMLparam1(text);
  CAMLlocal1(loud);
  loud = caml_alloc_string(caml_string_length(text));
  for (mlsize_t i = 0; i < caml_string_length(text); i++) Byte(loud, i) = Byte(text, i) == ' ' ? '!' : String_val(text)[i] - 32;
  CAMLreturn(loud);
}

CAMLprim value stub_range(value count) {
  CAMLparam0();
  CAMLlocal3(list, cell, pair);
  list = Val_emptylist;
  for (int i = Int_val(count); i > 0; i--) {
    pair = caml_alloc_tuple(2);
    Store_field(pair, 0, Val_int(i));
    Store_field(pair, 1, caml_copy_string(i % 2 ? " odd" : " even"));
    cell = caml_alloc(2, Tag_cons);
    Store_field(cell, 0, pair);
    Store_field(cell, 1, list);
    list = cell;
  }
  CAMLreturn(list);
}

CAMLprim value stub_halve(value x) { return caml_copy_double(Double_val(x) / 2); }

CAMLprim value stub_widen(value x) { return caml_copy_int64((int64_t)Int32_val(x) * 1000000000); }

CAMLprim value stub_fill(value bytes, value array) {
  Bytes_val(bytes)[1] = 'o';
  Store_field(array, Wosize_val(array) - 1, Val_int(Tag_val(bytes) == String_tag ? 9 : 0));
  return Val_unit;
}

CAMLprim value stub_fail(value kind) {
  CAMLparam0();
  CAMLlocalN(arguments, 2);
  switch (Int_val(kind)) {
  case 0: caml_failwith("failed");
  case 1: caml_invalid_argument("invalid");
  case 2: caml_raise_not_found();
  case 3: caml_raise_zero_divide();
  }
  arguments[0] = Val_int(7);
  arguments[1] = caml_copy_string(" custom");
  caml_raise_with_args(*caml_named_value("custom"), 2, arguments);
  CAMLreturn(Val_unit);
}

CAMLprim value stub_map(value f, value array) {
  CAMLparam2(f, array);
  CAMLlocal1(result);
  result = caml_alloc(Wosize_val(array), 0);
  for (mlsize_t i = 0; i < Wosize_val(array); i++) Store_field(result, i, caml_callback(f, Field(array, i)));
  CAMLreturn(result);
}

CAMLprim value stub_fold3(value f) {
  CAMLparam1(f);
  CAMLlocal1(text);
  text = caml_copy_string(" and ");
  CAMLreturn(caml_callback3(f, Val_int(1), text, Val_int(2)));
}

CAMLprim value stub_attempt(value f) {
  CAMLparam1(f);
  CAMLlocal2(contents, result);
  value outcome = caml_callback_exn(f, Val_unit);
  int failed = Is_exception_result(outcome);
  contents = failed ? Extract_exception(outcome) : outcome;
  result = caml_alloc(1, failed);
  Store_field(result, 0, contents);
  CAMLreturn(result);
}

static value kept;

CAMLprim value stub_keep(value text) {
  kept = text;
  caml_register_global_root(&kept);
  return Val_unit;
}

CAMLprim value stub_kept(value unit) {
  caml_remove_global_root(&kept);
  return kept;
}

CAMLprim value stub_greet(value name) {
  static const value *greeting;
  if (!greeting) greeting = caml_named_value("greeting");
  return caml_named_value("nobody") ? name : caml_callback(*greeting, name);
}
