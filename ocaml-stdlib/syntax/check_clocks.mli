(** Verifies a node's inferred clocks against the rules of the clock calculus, on every build.

    It shares no code with the inference and only compares clocks, so it is what must be read to
    trust that no absent value is used. A refusal is a fault of the compiler. *)

val node : Clock.t Dataflow.node -> Clock.signature -> unit
