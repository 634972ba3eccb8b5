(** Restarts the board when the program stops feeding it.

    The old bootloader of [arduino-nano-old] does not turn the watchdog off after such a
    restart, and may then restart in a loop until the power is cut. *)

val start : int -> unit
(** [start ms] restarts the board once {!feed} has not been called for that long. An AVR
    rounds it up to 16 ms times a power of two, by an oscillator that is only roughly right.

    @raise Invalid_argument unless [ms] is from 1 to 8,192. *)

external feed : unit -> unit = "om_watchdog_feed"
external stop : unit -> unit = "om_watchdog_stop"

val restart : unit -> 'a
(** Restarts the board now. *)
