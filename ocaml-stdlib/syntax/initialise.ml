open Dataflow

(* The place of a [pre] whose missing value reaches this expression. *)
let rec gap gaps expression =
  match expression.desc with
  | Flow name -> List.assoc_opt name gaps
  | Pointwise (_, operands) -> List.find_map (fun (_, operand) -> gap gaps operand) operands
  | When (inner, _, _) | First (_, inner, _) -> gap gaps inner
  | Merge _ -> None

let rec find_gaps equations gaps =
  let found { defines; definition; place; _ } =
    match (defines, definition) with
    | [ name ], _ when List.mem_assoc name.txt gaps -> None
    | [ name ], Delay (None, _) -> Some (name.txt, place)
    | [ name ], Value value -> Option.map (fun origin -> (name.txt, origin)) (gap gaps value)
    | _ -> None
  in
  match List.filter_map found equations with [] -> gaps | more -> find_gaps equations (more @ gaps)

let check gaps node =
  let refuse loc role =
    Option.iter (fun (origin : Location.t) ->
        Refuse.at loc "%s needs a value at its first instant, and the pre on line %d has none.\nGive it one, as in 0 --> pre x"
          role origin.loc_start.pos_lnum)
  in
  let flow role (name : name) = refuse name.loc role (List.assoc_opt name.txt gaps) in
  let rec within expression =
    match expression.desc with
    | Flow _ -> ()
    | Pointwise (_, operands) -> List.iter (fun (_, operand) -> within operand) operands
    | First (_, first, next) -> List.iter within [ first; next ]
    | When (inner, _, clock) ->
      flow "A clock" clock;
      within inner
    | Merge (clock, on, off) ->
      flow "A clock" clock;
      List.iter (require "A branch of merge") [ on; off ]
  and require role expression =
    within expression;
    refuse expression.loc role (gap gaps expression)
  in
  let equation { defines; definition; resets; place; _ } =
    List.iter (fun txt -> flow "The condition of a reset" { txt; loc = place }) resets;
    match (definition, defines) with
    | Value value, [ _ ] -> within value
    | Value value, _ -> require "A tuple that is taken apart" value
    | Call call, _ -> require "A call" call
    | Delay (_, next), _ -> require "A delayed flow" next
    | Instance { arguments; _ }, _ -> List.iter (require "The input of a node") arguments
  in
  List.iter equation node.equations;
  List.iter (fun (output : name) -> flow ("The output " ^ output.txt) output) node.outputs

let node node =
  let gaps = find_gaps node.equations [] in
  check gaps node;
  let protect equation =
    match equation with
    | { defines = [ name ]; definition = Value value; place = loc; _ } when List.mem_assoc name.txt gaps ->
      let flag = Names.internal ("first_" ^ name.txt) in
      let nothing = { value with desc = Pointwise (Quote.absent ~loc, []) } in
      let skipping = { equation with definition = Value { value with desc = First (flag, nothing, value) } } in
      ([ Normalise.first_instant { txt = flag; loc }; skipping ], [ (name.txt, flag) ])
    | _ -> ([ equation ], [])
  in
  let equations, undefined = List.split (List.map protect node.equations) in
  let undefined = List.concat undefined in
  { node with equations = List.concat equations; undefined; clocks = node.clocks @ List.map (fun (_, flag) -> (flag, ())) undefined }
