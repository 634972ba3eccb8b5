(** Finds the clock of each flow by unification. One that nothing constrains is the base clock. *)

val node : unit Dataflow.node -> Clock.t Dataflow.node
val signature : Clock.t Dataflow.node -> Clock.signature
