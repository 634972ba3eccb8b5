(** The board, in the form that components take it. [module%comp] includes this module in a
    functor's argument:

    {[
      module%comp Lamp = MakeLed (struct let connectedPin = LED end)
    ]} *)

(** What a component may ask of whatever it is wired to, a port expander for instance. *)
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

include S with type 'a pin = 'a Pins.pin and type level = Basics.level and type mode = Basics.mode

val input_pullup_mode : mode
