/* Runs the LALR automata that ocamlyacc generates, whose tables are Berkeley yacc's.
 *
 * The engine is a coroutine of Parsing.yyparse: it returns a request whenever it needs OCaml
 * to act, and is called again with the reply. All its state is in the environment. */
#ifndef OM_PRIMITIVES_PARSING_H
#define OM_PRIMITIVES_PARSING_H

#include "tables.h"

/* The fields of Parsing.parse_tables. */
enum {
  OM_YACC_CONSTANT_TOKENS = 1,
  OM_YACC_BLOCK_TOKENS,
  OM_YACC_RULE_SYMBOL,
  OM_YACC_RULE_LENGTH,
  OM_YACC_DEFAULT_RULE,
  OM_YACC_DEFAULT_GOTO,
  OM_YACC_SHIFT_ROW,
  OM_YACC_REDUCE_ROW,
  OM_YACC_GOTO_ROW,
  OM_YACC_LAST_SLOT,
  OM_YACC_ENTRIES,
  OM_YACC_COLUMNS
};

/* The fields of Parsing.parser_env. `recovery` counts the tokens still to shift before
 * another error is reported. */
typedef struct {
  value states, values, starts, ends, capacity, bottom, token, token_value, token_start, token_end;
  value rule_top, rule_length, rule, top, state, recovery;
} om_parser;

/* Parsing.parser_input and Parsing.parser_output. */
enum { OM_YACC_BEGIN, OM_YACC_GOT_TOKEN, OM_YACC_GREW_TO_SHIFT, OM_YACC_GREW_TO_REDUCE, OM_YACC_GOT_VALUE, OM_YACC_GOT_ERROR };
enum { OM_YACC_READ, OM_YACC_FAIL, OM_YACC_GROW_TO_SHIFT, OM_YACC_GROW_TO_REDUCE, OM_YACC_RUN_ACTION, OM_YACC_REPORT };

#define OM_YACC_END_TOKEN Val_int(0)
#define OM_YACC_NO_TOKEN Val_int(-1)
#define OM_YACC_ERROR_TOKEN Val_int(256)
#define OM_YACC_RECOVERING Val_int(3)

#define om_parser_slot(stack, index) om_ram_field(stack, Int_val(index))

/* An entry of one of the sparse matrices that share a table, or -1. */
OM_FUNCTION int16_t om_yacc_lookup(value tables, uint8_t rows, value row, value column) {
  int16_t start = om_table_entry(tables, rows, Int_val(row));
  int32_t slot = (int32_t)start + Int_val(column);
  if (!start || slot < 0 || slot > Int_val(om_field(tables, OM_YACC_LAST_SLOT))) return -1;
  return om_table_entry(tables, OM_YACC_COLUMNS, slot) == Int_val(column) ? om_table_entry(tables, OM_YACC_ENTRIES, slot) : -1;
}

/* Replaces a rule's symbols by one slot, which its action is then asked to fill. */
OM_INLINE value om_yacc_reduce(value tables, om_parser *parser, int16_t rule) {
  int16_t length = om_table_entry(tables, OM_YACC_RULE_LENGTH, rule);
  int16_t symbol = om_table_entry(tables, OM_YACC_RULE_SYMBOL, rule);
  parser->rule = Val_int(rule);
  parser->rule_length = Val_int(length);
  parser->rule_top = parser->top;
  parser->top -= 2 * length;
  int16_t target = om_yacc_lookup(tables, OM_YACC_GOTO_ROW, Val_int(symbol), om_parser_slot(parser->states, parser->top));
  parser->state = Val_int(target < 0 ? om_table_entry(tables, OM_YACC_DEFAULT_GOTO, symbol) : target);
  parser->top += 2;
  return Val_int(parser->top < parser->capacity ? OM_YACC_RUN_ACTION : OM_YACC_GROW_TO_REDUCE);
}

OM_FUNCTION void om_yacc_fill_top(om_parser *parser, value meaning, value start, value end) {
  om_parser_slot(parser->states, parser->top) = parser->state;
  om_parser_slot(parser->values, parser->top) = meaning;
  om_parser_slot(parser->starts, parser->top) = start;
  om_parser_slot(parser->ends, parser->top) = end;
}

/* Pops to a state that can shift `error`, and returns where that leads, or -1. */
OM_INLINE int16_t om_yacc_unwind(value tables, om_parser *parser) {
  for (;; parser->top -= 2) {
    int16_t target = om_yacc_lookup(tables, OM_YACC_SHIFT_ROW, om_parser_slot(parser->states, parser->top), OM_YACC_ERROR_TOKEN);
    if (target >= 0 || parser->top <= parser->bottom) return target;
  }
}

OM_LEAF value caml_parse_engine(value tables, value environment, value reply, value argument) {
  om_parser *parser = (om_parser *)om_ram_bytes(environment);
  bool failed = false;
  switch (Int_val(reply)) {
  case OM_YACC_BEGIN:
    parser->state = parser->recovery = Val_int(0);
    break;
  case OM_YACC_GOT_TOKEN:
    parser->token = Is_long(argument) ? om_field(om_field(tables, OM_YACC_CONSTANT_TOKENS), Int_val(argument))
                                      : om_field(om_field(tables, OM_YACC_BLOCK_TOKENS), om_tag(argument));
    parser->token_value = Is_long(argument) ? Val_unit : om_field(argument, 0);
    break;
  case OM_YACC_GREW_TO_SHIFT:
    om_yacc_fill_top(parser, parser->token_value, parser->token_start, parser->token_end);
    break;
  case OM_YACC_GREW_TO_REDUCE:
    return Val_int(OM_YACC_RUN_ACTION);
  case OM_YACC_GOT_VALUE: {
    /* An empty rule starts where the symbol before it ends. */
    value end = om_parser_slot(parser->ends, parser->rule_top);
    om_yacc_fill_top(parser, argument, parser->top > parser->rule_top ? end : om_parser_slot(parser->starts, parser->top), end);
    break;
  }
  default:
    failed = true;
  }

  for (;; failed = false) {
    int16_t target = -1;
    if (!failed) {
      int16_t rule = om_table_entry(tables, OM_YACC_DEFAULT_RULE, Int_val(parser->state));
      if (!rule) {
        if (parser->token < 0) return Val_int(OM_YACC_READ);
        target = om_yacc_lookup(tables, OM_YACC_SHIFT_ROW, parser->state, parser->token);
        rule = target < 0 ? om_yacc_lookup(tables, OM_YACC_REDUCE_ROW, parser->state, parser->token) : -1;
      }
      if (rule >= 0) return om_yacc_reduce(tables, parser, rule);
      if (target < 0 && parser->recovery == Val_int(0)) return Val_int(OM_YACC_REPORT);
    }
    if (target >= 0) {
      parser->token = OM_YACC_NO_TOKEN;
      if (parser->recovery != Val_int(0)) parser->recovery -= 2;
    } else if (parser->recovery != OM_YACC_RECOVERING) {
      parser->recovery = OM_YACC_RECOVERING;
      target = om_yacc_unwind(tables, parser);
      if (target < 0) return Val_int(OM_YACC_FAIL);
    } else {
      /* Nothing has been shifted since the last error, so this token is dropped. */
      if (parser->token == OM_YACC_END_TOKEN) return Val_int(OM_YACC_FAIL);
      parser->token = OM_YACC_NO_TOKEN;
      continue;
    }
    parser->state = Val_int(target);
    parser->top += 2;
    if (parser->top >= parser->capacity) return Val_int(OM_YACC_GROW_TO_SHIFT);
    om_yacc_fill_top(parser, parser->token_value, parser->token_start, parser->token_end);
  }
}

#endif
