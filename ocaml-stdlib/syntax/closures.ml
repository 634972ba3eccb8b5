open Dataflow
open Ast_helper

let create (node : Longident.t Location.loc) = Quote.code ~loc:node.loc "f ()" [ ("f", Exp.ident ~loc:node.loc node) ]

let react ({ loc; _ } : Longident.t Location.loc) clock instance arguments outputs rest =
  let call = Exp.apply ~loc instance [ (Nolabel, Quote.tuple ~loc arguments) ] in
  Quote.let_in (Quote.tuple_pattern ~loc (List.map snd outputs)) (Step.only_on clock ~results:(List.length outputs) call) rest

let cell index = Names.internal (Printf.sprintf "memory_%d" index)
let load index loc = Quote.code ~loc "Stdlib.( ! ) cell" [ ("cell", Quote.identifier ~loc (cell index)) ]
let store index loc value = Quote.code ~loc "Stdlib.( := ) cell value" [ ("cell", Quote.identifier ~loc (cell index)); ("value", value) ]

let allocate (index, { definition; resets; place = loc; _ }) rest =
  let bind value = Quote.let_in (Quote.variable ~loc (cell index)) value rest in
  let reference value = Quote.code ~loc "Stdlib.ref value" [ ("value", value) ] in
  match definition with
  | Value _ | Call _ -> rest
  | Delay (initial, _) -> bind (reference (Option.value initial ~default:(Quote.absent ~loc)))
  | Instance { node; _ } when resets = [] -> bind (create node)
  | Instance { node; _ } ->
    (* Kept apart, since a flow may have the node's name. *)
    let maker = cell index ^ "_node" in
    Quote.let_in (Quote.variable ~loc maker) (Exp.ident ~loc:node.loc node) (bind (reference (create node)))

let define node =
  let loc = node.name.loc in
  let apply index { defines; resets; runs_on; place = loc; _ } instance arguments =
    let closure = if resets = [] then Quote.identifier ~loc (cell index) else load index loc in
    react instance.node runs_on closure arguments (List.map (fun (name : name) -> (name.txt, Step.pattern node name)) defines)
  and restart index loc _ = store index loc (create { txt = Lident (cell index ^ "_node"); loc }) in
  let result = Quote.tuple ~loc (List.map (fun (name : name) -> Quote.identifier ~loc:name.loc name.txt) node.outputs) in
  let body = Step.body { load = (fun index loc _ -> load index loc); store; restart; apply } node result in
  let step = Quote.lambda ~loc [ Step.patterns node ~loc node.inputs ] body in
  let instance = List.fold_right allocate (List.mapi (fun index equation -> (index, equation)) node.equations) step in
  [ Quote.define ~loc node.name.txt (Quote.lambda ~loc [ Quote.tuple_pattern ~loc [] ] instance) ]
