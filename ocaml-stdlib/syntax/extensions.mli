(** Expands the extensions of {!Components}, once {!Nodes} has done its own, and refuses any of ours
    that is out of place. *)

val expand : Parsetree.structure -> Parsetree.structure
