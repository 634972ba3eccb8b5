open Pins
open Basics

type button = Up | Down | Left | Right | A | B

let pin_of_button : button -> [ `DREAD ] pin = function
  | Up -> PINA0
  | Down -> PINA3
  | Left -> PINA2
  | Right -> PINA1
  | A -> PIN7
  | B -> PIN8

let is_pressed button = digital_read (pin_of_button button) = LOW
let r = PIN10
let g = PIN11
let b = PIN9
let speaker = PIN5
let speaker_return = PIN13

let set_led ~red ~green ~blue =
  digital_write r (level_of_bool (not red));
  digital_write g (level_of_bool (not green));
  digital_write b (level_of_bool (not blue))

module Led = Parts.MakeCommonAnodeRGBLed (struct
  include MCUConnection

  let redPin = r
  let greenPin = g
  let bluePin = b
end)

module Direct = Ssd1306.MakeDirect (Arduboy_bus)
module Screen = Arduboy_screen

let init () =
  pin_mode (pin_of_button Up) INPUT_PULLUP;
  pin_mode (pin_of_button Down) INPUT_PULLUP;
  pin_mode (pin_of_button Left) INPUT_PULLUP;
  pin_mode (pin_of_button Right) INPUT_PULLUP;
  pin_mode (pin_of_button A) INPUT_PULLUP;
  pin_mode (pin_of_button B) INPUT_PULLUP;
  set_led ~red:false ~green:false ~blue:false;
  pin_mode r OUTPUT;
  pin_mode g OUTPUT;
  pin_mode b OUTPUT;
  digital_write speaker_return LOW;
  pin_mode speaker_return OUTPUT;
  Direct.init ()
