open Pins

type level = LOW | HIGH
type mode = INPUT | OUTPUT | INPUT_PULLUP

exception Timer_in_use of string

external bool_of_level : level -> bool = "%identity"
external level_of_bool : bool -> level = "%identity"
external pin_mode : 'a pin -> mode -> unit = "om_pin_mode"
external digital_write : [> `DWRITE ] pin -> level -> unit = "om_digital_write"
external digital_toggle : [> `DWRITE ] pin -> unit = "om_digital_toggle"
external digital_read : [> `DREAD ] pin -> level = "om_digital_read"
external analog_read : [> `AREAD ] pin -> int = "om_analog_read"
external delay_us : int -> unit = "om_delay_us"
external millis : unit -> int = "om_millis"
external try_analog_write : [> `PWM ] pin -> int -> bool = "om_analog_write"
external watch : 'a pin -> int = "om_pin_watch"
external unwatch : 'a pin -> int = "om_pin_unwatch"
external start_delay : int -> unit = "om_delay_start"
external delay_interrupted : unit -> bool = "om_delay_wait"

let analog_write pin duty =
  if not (try_analog_write pin duty) then
    raise (Timer_in_use "analog_write: a tone or a servo has this pin's timer")

(* No safe point lies between [watch] and [register], so no event can find the table empty. *)
let pin_change_callback pin callback =
  let source = watch pin in
  if source < 0 then failwith "pin_change_callback: too many pins; raise pin-callbacks";
  Callbacks.register source callback

let remove_pin_change_callback pin =
  let source = unwatch pin in
  if source >= 0 then Callbacks.unregister source

(* The loop is the safe point at which callbacks run. *)
let delay ms =
  start_delay ms;
  while delay_interrupted () do
    ()
  done
