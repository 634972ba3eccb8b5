(** Decimal output that allocates nothing. *)

val iter : (char -> unit) -> int -> unit
(** [iter f n] applies [f] to each character of [string_of_int n]. *)
