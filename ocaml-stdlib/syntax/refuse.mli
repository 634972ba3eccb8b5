(** Errors in the user's source. *)

val at : Location.t -> ('a, unit, string, 'b) format4 -> 'a
(** Raises an error that is printed as the compiler's own are. *)

val report : exn -> unit
(** Prints it, with an excerpt of whichever file it is in. *)
