(** The program that calls {!Probe.runner} with a printer for each flow. A value does not tell its
    type at run time, so the printers come from the compiled interfaces. *)

val program : includes:string list -> string -> string
(** Takes the probed module, and gives OCaml source. *)
