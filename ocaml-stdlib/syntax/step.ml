open Dataflow
open Ast_helper

type memory = {
  load : int -> Location.t -> Parsetree.expression option -> Parsetree.expression;
  store : int -> Location.t -> Parsetree.expression -> Parsetree.expression;
  restart : int -> Location.t -> Clock.t instance -> Parsetree.expression;
  apply : int -> Clock.t equation -> Clock.t instance -> Parsetree.expression list -> Parsetree.expression -> Parsetree.expression;
}

let pattern node (name : name) =
  let annotate pattern (flow, type_) = if flow = name.txt then Pat.constraint_ ~loc:name.loc pattern type_ else pattern in
  List.fold_left annotate (Pat.var ~loc:name.loc name) node.types

let patterns node ~loc names = Quote.tuple_pattern ~loc (List.map (pattern node) names)

(* The faster clock is tested first: the flow of a slower one may be absent. *)
let rec condition ~loc (parent : Clock.t) value flow =
  let own = Quote.code ~loc (if value then "c" else "Stdlib.not c") [ ("c", Quote.identifier ~loc flow) ] in
  match parent with
  | Base -> own
  | On (parent, value, flow) -> Quote.code ~loc "Stdlib.( && ) a b" [ ("a", condition ~loc parent value flow); ("b", own) ]

let only_on (clock : Clock.t) ~results (code : Parsetree.expression) =
  let loc = code.pexp_loc in
  match clock with
  | Base -> code
  | On (parent, value, flow) ->
    let nothing = Quote.tuple ~loc (List.init results (fun _ -> Quote.absent ~loc)) in
    Exp.ifthenelse ~loc (condition ~loc parent value flow) code (Some nothing)

let rec expression { desc; loc; _ } =
  let choose ({ txt; loc = at } : name) a b = Exp.ifthenelse ~loc (Quote.identifier ~loc:at txt) (expression a) (Some (expression b)) in
  match desc with
  | Flow flow -> Quote.identifier ~loc flow
  | Pointwise (code, operands) -> Quote.fill code (List.map (fun (hole, operand) -> (hole, expression operand)) operands)
  | When (inner, _, _) -> expression inner
  | Merge (flow, on, off) -> choose flow on off
  | First (txt, first, next) -> choose { txt; loc } first next

let argument runs_on value =
  match value.desc with
  | Flow _ -> expression value
  | _ -> only_on (if value.clock = runs_on then Base else value.clock) ~results:1 (expression value)

let compute memory node (index, ({ defines; definition; resets; runs_on; place = loc } as equation)) rest =
  let on_reset action = List.map (fun flow -> only_on (On (List.assoc flow node.clocks, true, flow)) ~results:0 (action ())) resets in
  let bind value = Quote.let_in (patterns node ~loc defines) value rest in
  match definition with
  | Value value | Call value -> bind (only_on runs_on ~results:(List.length defines) (expression value))
  | Delay (None, _) -> bind (memory.load index loc None)
  | Delay (Some initial, _) ->
    Quote.sequence (on_reset (fun () -> memory.store index loc initial)) (bind (memory.load index loc (Some initial)))
  | Instance instance ->
    Quote.sequence
      (on_reset (fun () -> memory.restart index loc instance))
      (memory.apply index equation instance (List.map (argument runs_on) instance.arguments) rest)

let update memory (index, { definition; runs_on; place; _ }) =
  match definition with
  | Delay (_, next) -> Some (only_on runs_on ~results:0 (memory.store index place (expression next)))
  | Value _ | Call _ | Instance _ -> None

let body memory node result =
  let numbered = List.mapi (fun index equation -> (index, equation)) node.equations in
  List.fold_right (compute memory node) numbered (Quote.sequence (List.filter_map (update memory) numbered) result)
