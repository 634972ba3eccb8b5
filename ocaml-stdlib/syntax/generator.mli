(** What turns a scheduled node into OCaml. *)

open Parsetree

module type S = sig
  val define : Clock.t Dataflow.node -> structure

  val create : Longident.t Location.loc -> expression
  (** A new instance of that node. *)

  val react : Longident.t Location.loc -> Clock.t -> expression -> expression list -> (string * pattern) list -> expression -> expression
  (** [react node clock instance arguments outputs rest] runs one instant if the clock is true,
      and evaluates [rest] with each output bound to its pattern. *)
end
