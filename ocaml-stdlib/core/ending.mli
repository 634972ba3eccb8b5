(** What follows the program's last expression. *)

val hook : (unit -> unit) ref
(** Does nothing until a callback is registered. *)
