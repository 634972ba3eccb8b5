(** A square wave on any pin, for a buzzer. One tone sounds at a time, on the timer that the
    board's [tone-timer] setting names. *)

val start : [> `DWRITE ] Pins.pin -> int -> unit
(** [start pin hz] sounds until {!stop} or the next tone, while the program goes on.

    @raise Invalid_argument unless [hz] is from 31 to 16,383.
    @raise Basics.Timer_in_use if PWM is running on that timer. *)

external stop : unit -> unit = "om_tone_stop"
(** Leaves the pin low and frees the timer. *)

val play : [> `DWRITE ] Pins.pin -> int -> int -> unit
(** [play pin hz ms] sounds for [ms] milliseconds, and returns afterwards. *)
