/* A system without files, environment variables or backtraces. */
#ifndef OM_PRIMITIVES_SYSTEM_H
#define OM_PRIMITIVES_SYSTEM_H

OM_FULL value caml_ml_channel_size(value *arg) {
  (void)arg;
  return om_raise(OM_EXN_ILLEGAL_SEEK);
}

OM_FULL value caml_sys_getenv(value *arg) {
  (void)arg;
  return om_raise(OM_EXN_NOT_FOUND);
}

OM_FULL value caml_raw_backtrace_slot(value *arg) {
  (void)arg;
  return om_raise(OM_EXN_BACKTRACE_SLOT);
}

OM_INLINE value caml_sys_exit(value status) { om_port_halt(Int_val(status), false); }

#endif
