open Dataflow
open Ast_helper

let member (node : Longident.t Location.loc) suffix : Longident.t Location.loc =
  let name = Longident.last node.txt ^ "_" ^ suffix in
  { node with txt = (match node.txt with Ldot (parent, _) -> Ldot (parent, name) | _ -> Lident name) }

let call (node : Longident.t Location.loc) suffix arguments =
  let loc = node.loc in
  Exp.apply ~loc (Exp.ident ~loc (member node suffix)) (List.map (fun argument -> (Asttypes.Nolabel, argument)) arguments)

let create (node : Longident.t Location.loc) = call node "alloc" [ Quote.tuple ~loc:node.loc [] ]
let output flow = "out_" ^ flow
let cell index = Printf.sprintf "memory_%d" index

let react (node : Longident.t Location.loc) clock instance arguments outputs rest =
  let read (flow, pattern) = Quote.let_in pattern (Exp.field ~loc:node.loc instance (member node (output flow))) in
  Quote.sequence [ Step.only_on clock ~results:0 (call node "step" (instance :: arguments)) ] (List.fold_right read outputs rest)

(* Each field's suffix and first value. *)
let fields node =
  let memory index { definition; place = loc; _ } =
    match definition with
    | Value _ | Call _ -> []
    | Delay (initial, _) -> [ (cell index, Option.value initial ~default:(Quote.absent ~loc)) ]
    | Instance { node; _ } -> [ (cell index, create node) ]
  in
  let outputs = List.map (fun (name : name) -> (output name.txt, Quote.absent ~loc:name.loc)) node.outputs in
  match outputs @ List.concat (List.mapi memory node.equations) with
  | [] -> [ ("empty", Quote.tuple ~loc:node.name.loc []) ]
  | some -> some

(* Types are not known yet, so each field has a parameter for its own. *)
let declare ~loc own fields =
  let parameters = List.mapi (fun index _ -> Typ.var ~loc (Printf.sprintf "t%d" index)) fields in
  let field (suffix, _) type_ = Type.field ~loc ~mut:Mutable { txt = own suffix; loc } type_ in
  let params = List.map (fun type_ -> (type_, Asttypes.(NoVariance, NoInjectivity))) parameters in
  Str.type_ ~loc Recursive [ Type.mk ~loc ~params ~kind:(Ptype_record (List.map2 field fields parameters)) { txt = own "state"; loc } ]

let define node =
  let loc = node.name.loc and fields = fields node and state = Names.internal "state" in
  let label loc = member { txt = Lident node.name.txt; loc } in
  let own suffix = Longident.last (label loc suffix).txt in
  let get loc suffix = Exp.field ~loc (Quote.identifier ~loc state) (label loc suffix)
  and set loc suffix value = Exp.setfield ~loc (Quote.identifier ~loc state) (label loc suffix) value in
  let load index loc = function
    | None -> get loc (cell index)
    (* Gives the field its type here, so that a mismatch is an error on the equation. *)
    | Some initial -> Quote.code ~loc "if false then a else b" [ ("a", initial); ("b", get loc (cell index)) ]
  and store index loc = set loc (cell index)
  and restart index loc (instance : _ instance) = call instance.node "reset" [ get loc (cell index) ]
  and apply index { defines; runs_on; place; _ } { node = callee; signature; _ } arguments =
    let outputs = List.map2 (fun (flow, _) name -> (flow, Step.pattern node name)) signature.outputs defines in
    react callee runs_on (get place (cell index)) arguments outputs
  in
  let reset index { definition; place; _ } =
    match definition with
    | Delay (Some initial, _) -> [ store index place initial ]
    | Instance instance -> [ restart index place instance ]
    | Value _ | Call _ | Delay (None, _) -> []
  and publish ({ txt; loc } : name) = set loc (output txt) (Quote.identifier ~loc txt)
  and statements list = Quote.sequence list (Quote.tuple ~loc [])
  and function_ suffix parameters body = Quote.define ~loc (own suffix) (Quote.lambda ~loc parameters body) in
  [
    declare ~loc own fields;
    function_ "alloc" [ Quote.tuple_pattern ~loc [] ] (Exp.record ~loc (List.map (fun (suffix, value) -> (label loc suffix, value)) fields) None);
    function_ "step"
      (Quote.variable ~loc state :: List.map (Step.pattern node) node.inputs)
      (Step.body { load; store; restart; apply } node (statements (List.map publish node.outputs)));
    function_ "reset" [ Quote.variable ~loc state ] (statements (List.concat (List.mapi reset node.equations)));
  ]
