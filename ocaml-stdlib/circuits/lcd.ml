module type LCDConnection = sig
  include MCUConnection.S

  val rsPin : [ `DWRITE ] pin
  val enablePin : [ `DWRITE ] pin
  val d4Pin : [ `DWRITE ] pin
  val d5Pin : [ `DWRITE ] pin
  val d6Pin : [ `DWRITE ] pin
  val d7Pin : [ `DWRITE ] pin
end

module type Size = sig
  val columns : int
  val lines : int
end

let clear_display = 0x01
let entry_left_to_right = 0x06
let display_off = 0x08
let display_on = 0x0C
let four_wires = 0x20
let two_lines = 0x08
let set_glyph_address = 0x40
let set_text_address = 0x80

(* The data sheet's 37 us and 1.52 ms hold at 270 kHz; its oscillator may run at 190 kHz. *)
let instruction_us = 60
let clear_ms = 3
let glyphs = 8
let glyph_width = 5
let glyph_height = 8

module Wires (C : LCDConnection) = struct
  let put pin bit = C.digital_write pin (if bit = 0 then C.low else C.high)

  let nibble bits =
    put C.d4Pin (bits land 1);
    put C.d5Pin (bits land 2);
    put C.d6Pin (bits land 4);
    put C.d7Pin (bits land 8);
    C.digital_write C.enablePin C.high;
    Basics.delay_us 1;
    C.digital_write C.enablePin C.low;
    Basics.delay_us 1

  let send register byte =
    C.digital_write C.rsPin register;
    nibble (byte lsr 4);
    nibble byte;
    Basics.delay_us instruction_us

  let command byte = send C.low byte
  let data byte = send C.high byte

  let output pin =
    C.digital_write pin C.low;
    C.pin_mode pin C.output_mode

  (* "Initializing by instruction", which works from any state, half a byte included. *)
  let reset () =
    output C.rsPin;
    output C.enablePin;
    output C.d4Pin;
    output C.d5Pin;
    output C.d6Pin;
    output C.d7Pin;
    C.delay 50;
    nibble 3;
    C.delay 5;
    nibble 3;
    Basics.delay_us 150;
    nibble 3;
    Basics.delay_us instruction_us;
    nibble 2;
    Basics.delay_us instruction_us
end

module MakeSizedLCD (Size : Size) (C : LCDConnection) = struct
  include Size
  open Wires (C)

  let () =
    if lines < 1 || lines > 4 || columns < 1 || columns * ((lines + 1) land 6) > 80 then
      invalid_arg "MakeSizedLCD: no such size"

  (* [column] reaches [columns] after the last character of a line: the wrap waits for the
     next character, so that a full line and a newline make one line. *)
  let column = ref 0
  let line = ref 0

  (* Lines 2 and 3 continue lines 0 and 1 in the controller's memory. *)
  let address column line = ((line land 1) * 0x40) + ((line lsr 1) * columns) + column
  let restore_cursor () = command (set_text_address + address !column !line)

  let move new_column new_line =
    column := new_column;
    line := new_line;
    restore_cursor ()

  let set_cursor column line =
    if column < 0 || column >= columns || line < 0 || line >= lines then invalid_arg "LCD.set_cursor";
    move column line

  let print_newline () = move 0 (if !line + 1 = lines then 0 else !line + 1)

  let print_char char =
    if char = '\n' || !column = columns then print_newline ();
    if char <> '\n' then begin
      data (Char.code char);
      incr column
    end

  let print_string text = String.iter print_char text
  let print_int n = Digits.iter print_char n

  (* A copy of each glyph in use, and the address of the cell that owns it, or [shared]. *)
  let glyphs_used = ref 0
  let rows = Bytes.make (glyphs * glyph_height) '\000'
  let owners = Bytes.make glyphs '\000'
  let shared = '\255'

  let clear_screen () =
    command clear_display;
    C.delay clear_ms;
    column := 0;
    line := 0;
    glyphs_used := 0

  let init () =
    reset ();
    command (if lines > 1 then four_wires + two_lines else four_wires);
    command display_off;
    clear_screen ();
    command entry_left_to_right;
    command display_on

  let set_row glyph y bits =
    Bytes.set_uint8 rows ((glyph * glyph_height) + y) bits;
    command (set_glyph_address + (glyph * glyph_height) + y);
    data bits

  let row glyph y = Bytes.get_uint8 rows ((glyph * glyph_height) + y)

  (* The first glyph in use that passes the test, or else [!glyphs_used]. *)
  let find test =
    let rec from glyph = if glyph = !glyphs_used || test glyph then glyph else from (glyph + 1) in
    from 0

  let add_glyph owner bits_of_row =
    if !glyphs_used = glyphs then failwith "LCD: more than eight drawn characters";
    Bytes.set owners !glyphs_used owner;
    for y = 0 to glyph_height - 1 do
      set_row !glyphs_used y (bits_of_row y)
    done;
    incr glyphs_used

  let print_image image =
    if List.length image > glyph_height || List.exists (fun pixels -> List.length pixels > glyph_width) image
    then invalid_arg "LCD.print_image: larger than 5 by 8";
    let bits_of_row y =
      let pixels = Option.value (List.nth_opt image y) ~default:[] in
      List.fold_left (fun bits on -> (bits * 2) + Bool.to_int on) 0 pixels
      lsl (glyph_width - List.length pixels)
    in
    let rec matches glyph y = y = glyph_height || (row glyph y = bits_of_row y && matches glyph (y + 1)) in
    let glyph = find (fun glyph -> Bytes.get owners glyph = shared && matches glyph 0) in
    if glyph = !glyphs_used then add_glyph shared bits_of_row;
    restore_cursor ();
    print_char (Char.unsafe_chr glyph)

  let set_pixel x y on =
    if x >= 0 && x < columns * glyph_width && y >= 0 && y < lines * glyph_height then begin
      let cell = address (x / glyph_width) (y / glyph_height) in
      let glyph = find (fun glyph -> Bytes.get_uint8 owners glyph = cell) in
      if on && glyph = !glyphs_used then add_glyph (Char.unsafe_chr cell) (fun _ -> 0);
      if glyph < !glyphs_used then begin
        let y = y mod glyph_height and bit = 0x10 lsr (x mod glyph_width) in
        set_row glyph y (if on then row glyph y lor bit else row glyph y land lnot bit);
        command (set_text_address + cell);
        data glyph;
        restore_cursor ()
      end
    end
end

module MakeLCD = MakeSizedLCD (struct
  let columns = 16
  let lines = 2
end)
