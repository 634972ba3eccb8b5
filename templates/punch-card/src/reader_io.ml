(* The card lies on a plate at 5 V. A feeler on each row touches the plate through a hole, and is
   otherwise pulled down. The LEDs show the last byte, with its lowest bit on pin 2. *)

let upper_feeler = PIN11
let lower_feeler = PIN12
let leds : [ `DWRITE ] pin array = [| PIN2; PIN3; PIN4; PIN5; PIN6; PIN7; PIN8; PIN9 |]

let init_reader () =
  for bit = 0 to 7 do
    pin_mode leds.(bit) OUTPUT
  done

let input_reader () = (digital_read upper_feeler = HIGH, digital_read lower_feeler = HIGH)

let output_reader (ready, byte) =
  if ready then
    for bit = 0 to 7 do
      digital_write leds.(bit) (level_of_bool ((byte lsr bit) land 1 = 1))
    done
