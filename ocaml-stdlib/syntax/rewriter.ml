open Parsetree

(* The plugin's build/syntax.rs lists these names too. *)
let expander = function
  | "comp" | "component" -> Some Components.comp
  | "multiact" -> Some Components.multiact
  | _ -> None

let misplaced ({ txt; loc } : string Location.loc) =
  Location.raise_errorf ~loc "%%%s goes on the definition of a module,@ as in module%%%s M = F (..)" txt txt

let structure_item mapper item =
  match item.pstr_desc with
  | Pstr_extension ((name, PStr [ ({ pstr_desc = Pstr_module binding; _ } as definition) ]), _) -> (
    match expander name.txt with
    | Some expand ->
      let body = mapper.Ast_mapper.module_expr mapper binding.pmb_expr in
      { definition with pstr_desc = Pstr_module { binding with pmb_expr = expand body } }
    | None -> item)
  | _ -> Ast_mapper.default_mapper.structure_item mapper item

let expr mapper expression =
  match expression.pexp_desc with
  | Pexp_extension (name, PStr [ { pstr_desc = Pstr_eval (inner, _); _ } ]) -> (
    match (expander name.txt, inner.pexp_desc) with
    | Some expand, Pexp_letmodule (local, body, scope) ->
      let body = mapper.Ast_mapper.module_expr mapper body and scope = mapper.expr mapper scope in
      { inner with pexp_desc = Pexp_letmodule (local, expand body, scope) }
    | Some _, _ -> misplaced name
    | None, _ -> expression)
  | _ -> Ast_mapper.default_mapper.expr mapper expression

let extension _ ((name, _) as extension : extension) =
  if Option.is_some (expander name.txt) then misplaced name else extension

let mapper = { Ast_mapper.default_mapper with structure_item; expr; extension }

let rec rewrite = function
  | source :: tree :: others ->
    let structure = Pparse.parse_implementation ~tool_name:"omicrob" source in
    Pparse.write_ast Pparse.Structure tree (mapper.structure mapper structure);
    rewrite others
  | _ -> ()

let () =
  try rewrite (List.tl (Array.to_list Sys.argv))
  with error ->
    Location.report_exception Format.err_formatter error;
    exit 2
