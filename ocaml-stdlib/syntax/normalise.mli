(** Gives each delay, instance and [call] an equation of its own, and takes tuples of flows apart. *)

val node : nodes:(Longident.t -> Clock.signature option) -> Surface.node -> unit Dataflow.node

val first_instant : Dataflow.name -> unit Dataflow.equation
(** Defines that flow as [true ->> false]. *)
