(** Orders the equations so that each comes after the flows and the clocks that it reads within an
    instant, and otherwise as written. An instance reads all its inputs, whatever its node does. *)

val node : Clock.t Dataflow.node -> Clock.t Dataflow.node
