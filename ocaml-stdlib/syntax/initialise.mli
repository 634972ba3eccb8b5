(** Checks that nothing reads the value that [pre] lacks at its first instant.

    An expression either always has a value, or may lack one at the first instant of its clock.
    Only the right of [-->] makes up for that. An equation of the second kind is not evaluated at
    that instant, so [x = 10 / pre y] cannot fail there. *)

val node : unit Dataflow.node -> unit Dataflow.node
