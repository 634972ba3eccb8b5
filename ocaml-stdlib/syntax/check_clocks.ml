open Dataflow

let require loc rule holds =
  if not holds then Refuse.at loc "The inferred clocks break the rule %s here.\nThis is a fault of cargo-omicrob: please report it" rule

let has clocks flow clock = List.assoc_opt flow clocks = Some clock

let rec well_formed clocks : Clock.t -> bool = function
  | Base -> true
  | On (parent, _, flow) -> has clocks flow parent && well_formed clocks parent

let rec expression clocks { desc; clock; loc } =
  let on (clock : Clock.t) operand =
    expression clocks operand;
    operand.clock = clock
  in
  match desc with
  | Flow flow -> require loc "VAR" (has clocks flow clock)
  | Pointwise (_, operands) -> require loc "OP" (List.for_all (fun (_, operand) -> on clock operand) operands)
  | When (inner, value, flow) ->
    expression clocks inner;
    require loc "WHEN" (has clocks flow.txt inner.clock && clock = On (inner.clock, value, flow.txt))
  | Merge (flow, yes, no) ->
    require loc "MERGE" (has clocks flow.txt clock && on (On (clock, true, flow.txt)) yes && on (On (clock, false, flow.txt)) no)
  | First (flag, first, next) -> require loc "IF" (has clocks flag clock && on clock first && on clock next)

(* Whether [actual] is [formal], with [base] for its base clock and its flows renamed. *)
let rec instantiates base renaming (formal : Clock.t) (actual : Clock.t) =
  match (formal, actual) with
  | Base, _ -> actual = base
  | On (parent, value, flow), On (actual_parent, actual_value, actual_flow) ->
    value = actual_value && List.mem (flow, actual_flow) renaming && instantiates base renaming parent actual_parent
  | On _, Base -> false

let application clocks { defines; runs_on; place; _ } { signature; arguments; _ } =
  require place "APP" (List.compare_lengths signature.inputs arguments = 0 && List.compare_lengths signature.outputs defines = 0);
  List.iter (expression clocks) arguments;
  let inputs = List.combine signature.inputs arguments and outputs = List.combine signature.outputs defines in
  let passed = List.filter_map (function (input, _), { desc = Flow flow; _ } -> Some (input, flow) | _ -> None) inputs in
  let returned = List.map (fun ((output, _), (name : name)) -> (output, name.txt)) outputs in
  let input ((_, formal), argument) = instantiates runs_on passed formal argument.clock
  and output ((_, formal), (name : name)) = instantiates runs_on (passed @ returned) formal (List.assoc name.txt clocks) in
  require place "INST" (List.for_all input inputs && List.for_all output outputs)

let equation clocks ({ defines; definition; runs_on; place; _ } as equation) =
  require place "CLOCK" (well_formed clocks runs_on);
  match definition with
  | Instance instance -> application clocks equation instance
  | Value value | Call value | Delay (_, value) ->
    expression clocks value;
    require place "EQN" (value.clock = runs_on && List.for_all (fun (name : name) -> has clocks name.txt runs_on) defines)

let node { name; inputs; outputs; equations; clocks; _ } (signature : Clock.signature) =
  require name.loc "CLOCK" (List.for_all (fun (_, clock) -> well_formed clocks clock) clocks);
  List.iter (equation clocks) equations;
  let side names declared visible =
    List.map (fun (name : name) -> name.txt) names = List.map fst declared
    && List.for_all (fun (flow, clock) -> has clocks flow clock && well_formed visible clock) declared
  in
  require name.loc "NODE"
    (side inputs signature.inputs signature.inputs && side outputs signature.outputs (signature.inputs @ signature.outputs))
