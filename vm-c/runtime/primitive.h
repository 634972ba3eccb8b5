/* What the standard primitives are written with. bc2c's `primitives` table says which
 * convention each one follows. */
#ifndef OM_PRIMITIVE_H
#define OM_PRIMITIVE_H

/* `OM_LEAF value name(value a, value b)` neither allocates nor raises. */
#define OM_LEAF OM_FUNCTION

/* `OM_FULL value name(value *arg)` may do both. Its arguments lie on top of the OCaml stack,
 * where the collector updates them: read `arg` again after each allocation. The words from
 * `om_top` to OM_STACK_END are free, and raising `om_top` over some makes them roots. */
#define OM_FULL OM_FUNCTION

/* What a full primitive returns when it raises `om_exception`. */
#define OM_RAISED ((value)0)

static value *om_top __attribute__((unused));
static value om_exception __attribute__((unused));

/* `return om_raise(OM_EXN_...)`: bc2c lays out each exception that a primitive declares. */
OM_INLINE value om_raise(value exception) {
  om_exception = exception;
  return OM_RAISED;
}

/* A block of at least one word after its header, whose fields the caller must fill before
 * the next allocation; or OM_RAISED, having raised Out_of_memory. */
static value om_allocate(value header) __attribute__((unused));

/* These take any length from 0 to the type's maximum. The string's padding is zeroed. */
static value om_allocate_string(uvalue length) __attribute__((unused));
static value om_allocate_array(uvalue length) __attribute__((unused));

/* Collects now. */
static void om_gc_collect(void) __attribute__((unused));

#endif
