open Parsetree
open Ast_helper

(* Parsed rather than built, which depends on less of the syntax tree. *)
let include_connection (loc : Location.t) =
  let at_extension = { Ast_mapper.default_mapper with location = (fun _ _ -> { loc with loc_ghost = true }) } in
  at_extension.structure at_extension (Parse.implementation (Lexing.from_string "include Omicrob.MCUConnection"))

let comp application =
  let found = ref false in
  let rec connect expression =
    match expression.pmod_desc with
    | Pmod_apply (functor_, argument) ->
      { expression with pmod_desc = Pmod_apply (connect functor_, connect_argument argument) }
    | Pmod_constraint (inner, signature) -> { expression with pmod_desc = Pmod_constraint (connect inner, signature) }
    | _ -> expression
  and connect_argument argument =
    match argument.pmod_desc with
    | Pmod_structure items ->
      found := true;
      { argument with pmod_desc = Pmod_structure (include_connection argument.pmod_loc @ items) }
    | _ -> connect argument
  in
  let connected = connect application in
  if not !found then
    Location.raise_errorf ~loc:application.pmod_loc
      "module%%comp needs a functor applied to a structure,@ as in MakeLed (struct let connectedPin = LED end)";
  connected

let rec multiact application =
  let loc = application.pmod_loc in
  let rec split expression arguments =
    match expression.pmod_desc with
    | Pmod_apply (functor_, argument) -> split functor_ (argument :: arguments)
    | _ -> (expression, arguments)
  in
  let rec nest functor_ first = function
    | [] -> first
    | second :: others -> Mod.apply ~loc (Mod.apply ~loc functor_ first) (nest functor_ second others)
  in
  match (application.pmod_desc, split application []) with
  | Pmod_constraint (inner, signature), _ -> { application with pmod_desc = Pmod_constraint (multiact inner, signature) }
  | _, (functor_, first :: (_ :: _ as others)) -> nest functor_ first others
  | _ ->
    Location.raise_errorf ~loc
      "module%%multiact needs a functor applied to two actuators or more,@ as in MultiAct (A) (B) (C)"
