(** The default generator: [f : unit -> input -> output], whose closure is the memory. *)

include Generator.S
