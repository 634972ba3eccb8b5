(** The names that the compiler makes up. *)

val internal : string -> string
(** A name that no flow of the user's can have. *)

val is_internal : string -> bool

val unit : string
(** The one input of a node that takes [()]. Its clock says when an instance runs. *)

val shown : string -> string
(** A flow, in a message. *)
