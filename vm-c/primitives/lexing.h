/* Runs the automata that ocamllex generates.
 *
 * A state's row of transitions starts at its `base` in the shared table `targets`, and owns
 * the entries whose `owners` name it; any other character takes the state's default. A
 * negative base is an action to take at once. Lexers that bind with `as` have a second set of
 * tables in the same shape, whose entries are programs that move the marks. */
#ifndef OM_PRIMITIVES_LEXING_H
#define OM_PRIMITIVES_LEXING_H

#include "tables.h"

/* The fields of Lexing.lex_tables. The second set starts at OM_LEX_MARKS. */
enum { OM_LEX_BASE, OM_LEX_ACCEPTS, OM_LEX_DEFAULT, OM_LEX_TARGETS, OM_LEX_OWNERS, OM_LEX_MARKS, OM_LEX_PROGRAMS = 10 };

/* The fields of Lexing.lexbuf. */
typedef struct {
  value refill, bytes, length, offset, start, position, accepted_position, accepted_action, at_end, marks;
} om_lexbuf;

#define OM_LEX_END_OF_INPUT 256

OM_FUNCTION int16_t om_lex_transition(value tables, uint8_t set, int16_t state, int16_t symbol) {
  om_size slot = om_table_entry(tables, set + OM_LEX_BASE, state) + symbol;
  if (om_table_entry(tables, set + OM_LEX_OWNERS, slot) == state) return om_table_entry(tables, set + OM_LEX_TARGETS, slot);
  return om_table_entry(tables, set + OM_LEX_DEFAULT, state);
}

/* A program is pairs of a mark to set and a mark to copy, where 255 stands for `fresh`. It
 * ends at a destination of 255. */
OM_FUNCTION void om_lex_move_marks(value tables, om_size at, const om_lexbuf *buffer, value fresh) {
  value programs = om_field(tables, OM_LEX_PROGRAMS);
  for (uint8_t to; (to = om_byte(programs, at)) != 255; at += 2) {
    uint8_t from = om_byte(programs, at + 1);
    om_ram_field(buffer->marks, to) = from == 255 ? fresh : om_ram_field(buffer->marks, from);
  }
}

/* Returns an action, or the complement of the state in which to resume after a refill. */
OM_INLINE value om_lex(const value *arg, bool has_marks) {
  value tables = arg[0];
  om_lexbuf *buffer = (om_lexbuf *)om_ram_bytes(arg[2]);
  int16_t state = Int_val(arg[1]);
  if (state < 0) {
    state = ~state;
  } else {
    buffer->start = buffer->accepted_position = buffer->position;
    buffer->accepted_action = Val_int(-1);
  }
  for (;;) {
    int16_t base = om_table_entry(tables, OM_LEX_BASE, state);
    if (base < 0) {
      if (has_marks) om_lex_move_marks(tables, om_table_entry(tables, OM_LEX_MARKS + OM_LEX_BASE, state), buffer, Val_int(-1));
      return Val_int(~base);
    }
    int16_t action = om_table_entry(tables, OM_LEX_ACCEPTS, state);
    if (action >= 0) {
      if (has_marks) om_lex_move_marks(tables, om_table_entry(tables, OM_LEX_MARKS + OM_LEX_ACCEPTS, state), buffer, Val_int(-1));
      buffer->accepted_position = buffer->position;
      buffer->accepted_action = Val_int(action);
    }
    int16_t symbol = OM_LEX_END_OF_INPUT;
    if (buffer->position < buffer->length) {
      symbol = om_byte(buffer->bytes, Int_val(buffer->position));
      buffer->position += 2;
    } else if (!Bool_val(buffer->at_end)) {
      return Val_int(~state);
    }
    int16_t target = om_lex_transition(tables, 0, state, symbol);
    if (target < 0) break;
    int16_t program = has_marks ? om_lex_transition(tables, OM_LEX_MARKS, state, symbol) : 0;
    if (program > 0) om_lex_move_marks(tables, program, buffer, buffer->position);
    /* An end of input that a rule has consumed is not seen twice. */
    if (symbol == OM_LEX_END_OF_INPUT) buffer->at_end = Val_false;
    state = target;
  }
  buffer->position = buffer->accepted_position;
  return buffer->accepted_action < 0 ? om_raise(OM_EXN_EMPTY_TOKEN) : buffer->accepted_action;
}

OM_FULL value caml_lex_engine(value *arg) { return om_lex(arg, false); }
OM_FULL value caml_new_lex_engine(value *arg) { return om_lex(arg, true); }

#endif
