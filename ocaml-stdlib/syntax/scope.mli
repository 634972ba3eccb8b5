(** The nodes and the modules that have a name at some point of a program. It follows OCaml's
    scoping as far as the syntax shows it. *)

type t

type entry =
  | Node of Clock.signature
  | Value of Location.t  (** An ordinary definition, which hides an earlier node. *)

val empty : t
val add : string -> entry -> t -> t
val add_module : string -> t -> t -> t

val extend : t -> t -> t
(** The second one's names hide the first's. *)

val find : t -> string -> entry option

val find_module : files:(string -> t) -> t -> Longident.t -> t
(** [files] gives the names of another source file. An unknown module is empty. *)

val find_node : files:(string -> t) -> t -> Longident.t -> Clock.signature option
