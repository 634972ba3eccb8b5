module type S = sig
  type 'a pin
  type level
  type mode

  val high : level
  val low : level
  val input_mode : mode
  val output_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val digital_write : [ `DWRITE ] pin -> level -> unit
  val digital_read : [ `DREAD ] pin -> level
  val analog_read : [ `AREAD ] pin -> int
  val analog_write : [ `PWM ] pin -> int -> unit
  val delay : int -> unit
  val millis : unit -> int
end

include Basics

type 'a pin = 'a Pins.pin

let high = HIGH
let low = LOW
let input_mode = INPUT
let output_mode = OUTPUT
let input_pullup_mode = INPUT_PULLUP
