(** A node in normal form: whatever has a memory or an effect is an equation of its own.
    ['clock] is [unit] before clock inference, and {!Clock.t} after it. *)

type name = string Location.loc

type 'clock expression = { desc : 'clock desc; clock : 'clock; loc : Location.t }

and 'clock desc =
  | Flow of string
  | Pointwise of Parsetree.expression * (string * 'clock expression) list
      (** OCaml code, and the operand that each of its holes stands for. A constant has none. *)
  | When of 'clock expression * bool * name
  | Merge of name * 'clock expression * 'clock expression
  | First of string * 'clock expression * 'clock expression
      (** [a --> b], with the flow that is true at the first instant only. *)

type 'clock instance = {
  node : Longident.t Location.loc;
  signature : Clock.signature;
  arguments : 'clock expression list;  (** One that the signature names as a clock is a [Flow]. *)
}

type 'clock definition =
  | Value of 'clock expression  (** An OCaml tuple, if the equation defines several flows. *)
  | Call of 'clock expression
  | Delay of Parsetree.expression option * 'clock expression  (** [pre] has no initial value. *)
  | Instance of 'clock instance

type 'clock equation = {
  defines : name list;
  definition : 'clock definition;
  resets : string list;  (** When one of these is present and true, the memory starts again. *)
  runs_on : 'clock;
  place : Location.t;
}

type 'clock node = {
  name : name;
  inputs : name list;
  outputs : name list;
  equations : 'clock equation list;
  clocks : (string * 'clock) list;  (** Every flow: the inputs, then the others as written. *)
  types : (string * Parsetree.core_type) list;  (** The user's annotations. *)
  undefined : (string * string) list;
      (** The flows without a first value, each with a flow that is true at that instant. *)
}
