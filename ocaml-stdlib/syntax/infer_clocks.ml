open Dataflow

type clock = Unknown of clock option ref | On of clock * bool * string

let unknown () = Unknown (ref None)
let rec head = function Unknown { contents = Some clock } -> head clock | clock -> clock

let rec resolve clock : Clock.t =
  match head clock with Unknown _ -> Base | On (parent, value, flow) -> On (resolve parent, value, flow)

let rec occurs cell clock = match head clock with Unknown other -> other == cell | On (parent, _, _) -> occurs cell parent

let rec unifies a b =
  match (head a, head b) with
  | Unknown cell, Unknown other when cell == other -> true
  | Unknown cell, clock | clock, Unknown cell ->
    let possible = not (occurs cell clock) in
    if possible then cell := Some clock;
    possible
  | On (a, a_value, a_flow), On (b, b_value, b_flow) -> a_value = b_value && a_flow = b_flow && unifies a b

let expect loc what ~found expected =
  if not (unifies found expected) then
    Refuse.at loc "%s is on the clock %s\nbut is expected on the clock %s\nSample with [@when] or [@whennot], or combine with merge"
      what (Clock.to_string (resolve found)) (Clock.to_string (resolve expected))

let describe flow = if Names.is_internal flow then "This expression" else "The flow " ^ flow

(* Each function below constrains the clocks, and gives what builds its result once all are known. *)

let rec expression clocks expected { desc; loc; clock = () } =
  let expect_flow loc flow = expect loc (describe flow) ~found:(List.assoc flow clocks) expected in
  let desc =
    match desc with
    | Flow flow ->
      expect_flow loc flow;
      fun () -> Flow flow
    | Pointwise (code, operands) ->
      let operands = List.map (fun (hole, operand) -> (hole, expression clocks expected operand)) operands in
      fun () -> Pointwise (code, List.map (fun (hole, operand) -> (hole, operand ())) operands)
    | When (inner, value, flow) ->
      let parent = List.assoc flow.txt clocks in
      let inner = expression clocks parent inner in
      expect loc "This expression" ~found:(On (parent, value, flow.txt)) expected;
      fun () -> When (inner (), value, flow)
    | Merge (flow, on, off) ->
      expect_flow flow.loc flow.txt;
      let on = expression clocks (On (expected, true, flow.txt)) on in
      let off = expression clocks (On (expected, false, flow.txt)) off in
      fun () -> Merge (flow, on (), off ())
    | First (flag, first, next) ->
      expect_flow loc flag;
      let first = expression clocks expected first in
      let next = expression clocks expected next in
      fun () -> First (flag, first (), next ())
  in
  fun () -> { desc = desc (); clock = resolve expected; loc }

let expect_defined clocks (name : name) found = expect name.loc ("The definition of " ^ Names.shown name.txt) ~found (List.assoc name.txt clocks)

let instance clocks base defines { node; signature; arguments } =
  let passed (input, _) argument = match argument.desc with Flow flow -> [ (input, flow) ] | _ -> [] in
  let actual =
    List.concat (List.map2 passed signature.inputs arguments)
    @ List.map2 (fun (output, _) (name : name) -> (output, name.txt)) signature.outputs defines
  in
  let rec instantiate : Clock.t -> clock = function
    | Base -> base
    | On (parent, value, flow) -> On (instantiate parent, value, List.assoc flow actual)
  in
  let arguments = List.map2 (fun (_, clock) -> expression clocks (instantiate clock)) signature.inputs arguments in
  List.iter2 (fun (_, clock) name -> expect_defined clocks name (instantiate clock)) signature.outputs defines;
  fun () -> Instance { node; signature; arguments = List.map (fun argument -> argument ()) arguments }

let equation clocks { defines; definition; resets; place; runs_on = () } =
  let base = unknown () in
  let on_one_clock value build =
    let value = expression clocks base value in
    List.iter (fun name -> expect_defined clocks name base) defines;
    fun () -> build (value ())
  in
  let definition =
    match definition with
    | Value value -> on_one_clock value (fun value -> Value value)
    | Call call -> on_one_clock call (fun call -> Call call)
    | Delay (initial, next) -> on_one_clock next (fun next -> Delay (initial, next))
    | Instance applied -> instance clocks base defines applied
  in
  fun () -> { defines; definition = definition (); resets; place; runs_on = resolve base }

let check_escapes node =
  let check side visible remedy (name : name) =
    let is_hidden flow = not (List.exists (fun (name : name) -> name.txt = flow) visible) in
    let clock = List.assoc name.txt node.clocks in
    List.find_opt is_hidden (Clock.carriers clock)
    |> Option.iter (fun flow ->
           Refuse.at name.loc "The clock %s escapes the node %s: the %s %s is on %s.\n%s" (Names.shown flow) node.name.txt side
             name.txt (Clock.to_string clock) remedy)
  in
  List.iter (check "input" node.inputs "The clock of an input must be an input: sample this one inside the node") node.inputs;
  List.iter (check "output" (node.inputs @ node.outputs) "Return the clock too, or merge the output") node.outputs

let node { name; inputs; outputs; equations; clocks; types; undefined } =
  let clocks = List.map (fun (flow, ()) -> (flow, unknown ())) clocks in
  let pending = List.map (equation clocks) equations in
  let equations = List.map (fun equation -> equation ()) pending in
  let clocks = List.map (fun (flow, clock) -> (flow, resolve clock)) clocks in
  let node = { name; inputs; outputs; equations; clocks; types; undefined } in
  check_escapes node;
  node

let signature node : Clock.signature =
  let side = List.map (fun (name : name) -> (name.txt, List.assoc name.txt node.clocks)) in
  { inputs = side node.inputs; outputs = side node.outputs }
