(** The code of one instant, which both generators share. They differ in where the memory is. *)

open Parsetree

(** Each function takes an equation's number and place. *)
type memory = {
  load : int -> Location.t -> expression option -> expression;  (** Given the initial value. *)
  store : int -> Location.t -> expression -> expression;
  restart : int -> Location.t -> Clock.t Dataflow.instance -> expression;
  apply : int -> Clock.t Dataflow.equation -> Clock.t Dataflow.instance -> expression list -> expression -> expression;
      (** Runs an instance on these arguments if its clock says so, and binds its outputs in the
          last expression. *)
}

val body : memory -> Clock.t Dataflow.node -> expression -> expression
(** Computes the flows of a scheduled node, updates the memory, then evaluates the expression. *)

val pattern : Clock.t Dataflow.node -> Dataflow.name -> pattern
(** Binds a flow, with its annotation. *)

val patterns : Clock.t Dataflow.node -> loc:Location.t -> Dataflow.name list -> pattern

val only_on : Clock.t -> results:int -> expression -> expression
(** Evaluates the expression when the clock is true, and is otherwise that many absent values. *)
