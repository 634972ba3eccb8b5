/* The report of an uncaught exception: a trace for the host, then a line for people.
 *
 * The trace is an APC sequence, which terminals do not show, of hexadecimal numbers: the
 * firmware's signature, where the exception started, how many words the stack has shrunk since,
 * where it was last raised, and the stack from the top down. bc2c's `backtrace.rs` reads it. */
#ifndef OM_UNCAUGHT_H
#define OM_UNCAUGHT_H

#define OM_STANDARD_ERROR 2
#define OM_STATUS_UNCAUGHT 2

#if OM_HAS_TRAPS
static om_flash_pointer om_origin_pc;
static value *om_origin_frame;
#endif

OM_FUNCTION void om_report_byte(uint8_t byte) { om_console_write(OM_STANDARD_ERROR, byte); }

OM_FUNCTION void om_report_text(const char *text) {
  for (uint8_t byte; (byte = om_rom_byte(text++));) om_report_byte(byte);
}

OM_FUNCTION void om_report_number(om_trace_number number) {
  for (uint8_t left = 2 * sizeof number; left; left--, number <<= 4) {
    uint8_t digit = (uint8_t)(number >> (8 * sizeof number - 4));
    om_report_byte(digit + (digit < 10 ? '0' : 'a' - 10));
  }
}

OM_FUNCTION void om_report_trace(om_flash_pointer pc, value *frame) {
  static const char opening[] OM_ROM = "\033_omicrob:", closing[] OM_ROM = "\033\\";
#if !OM_HAS_TRAPS
  om_flash_pointer om_origin_pc = pc;
  value *om_origin_frame = frame;
#endif
  om_report_text(opening);
  om_report_number(OM_SIGNATURE);
  om_report_number(om_image_offset(om_origin_pc));
  om_report_number(om_origin_frame - frame);
  om_report_number(om_image_offset(pc));
  frame = om_origin_frame;
  for (om_size left = OM_TRACE_WORDS; left && frame > OM_STACK_START; left--) om_report_number(*frame--);
  om_report_text(closing);
}

OM_FUNCTION void om_report_string(value string) {
  om_size length = om_string_length(string);
  for (om_size index = 0; index < length; index++) om_report_byte(om_byte(string, index));
}

OM_INLINE void om_report_int(value number) {
  uint8_t digits[OM_WORD_BITS / 3], count = 0;
  uvalue magnitude = number < 0 ? -number : number;
  if (number < 0) om_report_byte('-');
  do digits[count++] = magnitude % 10;
  while (magnitude /= 10);
  while (count) om_report_byte('0' + digits[--count]);
}

OM_INLINE bool om_has_tag(value v, uint8_t tag) { return om_is_block(v) && om_tag(v) == tag; }

/* As `ocamlrun` does, this spreads the position that `Match_failure` and its like carry. */
OM_INLINE void om_report_arguments(value block) {
  uint8_t index = 1;
  if (OM_UNCAUGHT_POSITIONS && om_array_length(block) == 2 && Int_val(om_field(om_field(block, 0), 1)) < 0 &&
      om_has_tag(om_field(block, 1), 0)) {
    block = om_field(block, 1);
    index = 0;
  }
  om_report_byte('(');
  for (uint8_t count = (uint8_t)om_header(block) >> 1;;) {
    value argument = om_field(block, index);
    if (OM_UNCAUGHT_INTS && Is_long(argument)) {
      om_report_int(Int_val(argument));
    } else if (OM_UNCAUGHT_ONE_STRING || om_has_tag(argument, OM_TAG_STRING)) {
      om_report_byte('"');
      om_report_string(argument);
      om_report_byte('"');
    } else {
      om_report_byte('_');
    }
    if (OM_UNCAUGHT_ONE_STRING || ++index >= count) break;
    om_report_byte(',');
    om_report_byte(' ');
  }
  om_report_byte(')');
}

OM_FUNCTION __attribute__((noreturn)) void om_uncaught(value exception, om_flash_pointer pc, value *frame) {
  static const char heading[] OM_ROM = "Fatal error: exception ";
  if (!OM_UNCAUGHT) UNREACHABLE();
  om_report_trace(pc, frame);
  om_report_text(heading);
  bool has_arguments = OM_UNCAUGHT_ARGUMENTS && om_tag_byte(om_header(exception)) == 0;
  om_report_string(om_field(has_arguments ? om_field(exception, 0) : exception, 0));
  if (has_arguments) om_report_arguments(exception);
  om_report_byte('\n');
  om_port_halt(OM_STATUS_UNCAUGHT, true);
}

#endif
