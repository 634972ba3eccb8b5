external try_start : [> `DWRITE ] Pins.pin -> int -> bool = "om_tone_start"
external stop : unit -> unit = "om_tone_stop"

let start pin hz =
  if hz < 31 || hz > 16383 then invalid_arg "Tone.start";
  if not (try_start pin hz) then raise (Basics.Timer_in_use "Tone.start: PWM has the timer")

let play pin hz ms =
  start pin hz;
  Basics.delay ms;
  stop ()
