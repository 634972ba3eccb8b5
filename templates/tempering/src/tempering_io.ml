(* Each button connects its pin to 5 V, against a pull-down resistor. The sensor gives 500 mV at
   0 degrees and 10 mV more a degree, as a TMP36 does. The heater's pin drives a relay. *)

module%comp Screen = MakeLCD (struct
  let rsPin = PIN11
  let enablePin = PIN12
  let d4Pin = PIN2
  let d5Pin = PIN3
  let d6Pin = PIN4
  let d7Pin = PIN5
end)

let plus = PIN7
let minus = PIN8
let relay = PIN9
let sensor = PINA0

(* A step of the converter is 5000 / 1024 = 5 - 15 / 128 mV, which keeps within 15 bits. *)
let temperature () =
  let steps = analog_read sensor in
  (5 * steps) - (15 * steps / 128) - 500

let print_digit number = Screen.print_char (Char.unsafe_chr (Char.code '0' + (number mod 10)))

(* Three columns, for a number up to 999. *)
let print_padded number =
  if number >= 100 then print_digit (number / 100) else Screen.print_char ' ';
  if number >= 10 then print_digit (number / 10) else Screen.print_char ' ';
  print_digit number

let print_temperature label tenths =
  Screen.print_string label;
  if tenths < 0 then Screen.print_string "  < 0"
  else begin
    print_padded (tenths / 10);
    Screen.print_char '.';
    print_digit tenths
  end

let init_tempering () =
  pin_mode relay OUTPUT;
  Screen.init ()

let input_tempering () = (digital_read plus = HIGH, digital_read minus = HIGH, temperature ())

(* [wanted], [actual] and [duty] have a value only when [on] is true. *)
let output_tempering (heater, redraw, on, wanted, actual, duty) =
  digital_write relay (level_of_bool heater);
  if redraw then
    if on then begin
      Screen.set_cursor 0 0;
      print_temperature "Wanted" wanted;
      Screen.set_cursor 0 1;
      print_temperature "Actual" actual;
      Screen.print_char ' ';
      print_padded duty;
      Screen.print_char '%'
    end
    else begin
      Screen.set_cursor 0 0;
      Screen.print_string "Off             ";
      Screen.set_cursor 0 1;
      Screen.print_string "Hold + and -    "
    end
