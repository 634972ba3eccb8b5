(** When a flow has a value. *)

type t =
  | Base  (** At each instant of the node. *)
  | On of t * bool * string  (** When this flow, which is on that clock, has this value. *)

(** The clocks of a node's inputs and outputs, which name no other flow. *)
type signature = { inputs : (string * t) list; outputs : (string * t) list }

val carriers : t -> string list
(** The flows that a clock names, from the fastest. *)

val to_string : t -> string
val signature_to_string : signature -> string
