(** LEDs, buttons, analog sensors and clocks. Call a part's [init] before anything else. *)

(** {1 LEDs} *)

module type LedConnection = sig
  type 'a pin
  type level
  type mode

  val high : level
  val low : level
  val output_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val digital_write : [ `DWRITE ] pin -> level -> unit
  val connectedPin : [ `DWRITE ] pin
end

module type Led = sig
  val init : unit -> unit
  val on : unit -> unit
  val off : unit -> unit
end

(** An LED between the pin and ground. *)
module MakeLed (_ : LedConnection) : Led

module type RGBLedConnection = sig
  type 'a pin
  type mode

  val output_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val analog_write : [ `PWM ] pin -> int -> unit
  val redPin : [ `PWM ] pin
  val greenPin : [ `PWM ] pin
  val bluePin : [ `PWM ] pin
end

module type RGBLed = sig
  val init : unit -> unit

  val set_color : int -> int -> int -> unit
  (** Red, green and blue, each from 0 to 255. A value beyond either end counts as that end. *)
end

(** An RGB LED whose common lead goes to ground. *)
module MakeRGBLed (_ : RGBLedConnection) : RGBLed

(** An RGB LED whose common lead goes to the supply. *)
module MakeCommonAnodeRGBLed (_ : RGBLedConnection) : RGBLed

(** {1 Buttons} *)

module type ButtonConnection = sig
  type 'a pin
  type level
  type mode

  val high : level
  val low : level
  val input_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val digital_read : [ `DREAD ] pin -> level
  val connectedPin : [ `DREAD ] pin
end

module type PullupButtonConnection = sig
  include ButtonConnection

  val input_pullup_mode : mode
end

module type Button = sig
  val init : unit -> unit

  val is_on : unit -> bool
  (** Whether it is held down. *)
end

(** A button that makes its pin high, against a pull-down resistor. *)
module MakeButton (_ : ButtonConnection) : Button

(** A button between the pin and ground, with the chip's own pull-up. *)
module MakePullupButton (_ : PullupButtonConnection) : Button

module type DebouncedButton = sig
  include Button

  val was_pressed : unit -> bool
  (** True once for each press. *)
end

(** Believes a change only once the button has kept it for 20 ms. It looks at the button when
    [is_on] or [was_pressed] is called, so call one of them every few milliseconds. *)
module Debounce (_ : Button) : DebouncedButton

(** {1 Analog sensors} *)

module type AnalogInConnection = sig
  type 'a pin
  type mode

  val input_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val analog_read : [ `AREAD ] pin -> int
  val connectedPin : [ `AREAD ] pin
end

module type AnalogSensor = sig
  val init : unit -> unit

  val level : unit -> int
  (** From 0 to 1023. *)
end

module MakeAnalogSensor (_ : AnalogInConnection) : AnalogSensor

(** {1 Clocks} *)

module type ClockConnection = sig
  val millis : unit -> int

  val period : int
  (** In milliseconds. *)
end

(** On for the first half of each period, counted from the start. It keeps its phase across
    the wrap of [millis] if [is_on] is called at least every [max_int - period] milliseconds.

    @raise Invalid_argument unless [period] is positive. *)
module MakeClock (_ : ClockConnection) : sig
  val is_on : unit -> bool
end
