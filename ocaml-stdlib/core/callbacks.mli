(** The table of callbacks, and the handler that the VM calls at safe points. *)

(** Sources are numbered as in each port's [callbacks.c]: the timers from 0, then the serial
    port, then the watched pins. *)

val serial : int

val register : int -> (unit -> unit) -> unit
(** Has no safe point inside, so it may come just after the source is started. *)

val unregister : int -> unit

external mask : unit -> bool = "om_callbacks_mask"
(** Holds callbacks back, and tells whether they already were. *)

val restore : bool -> unit
(** Takes the result of {!mask}. *)

external idle : unit -> unit = "om_idle"
(** Sleeps until the next interrupt, a millisecond at most. *)
