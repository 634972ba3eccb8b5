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
    | None, _ -> Ast_mapper.default_mapper.expr mapper expression)
  | _ -> Ast_mapper.default_mapper.expr mapper expression

let extension _ ((name, _) as extension : extension) =
  if name.txt = "node" then Refuse.at name.loc "A node is defined at the top of a file or of a module, with let%%node and no in";
  if Option.is_some (expander name.txt) then misplaced name else extension

let expand structure =
  let mapper = { Ast_mapper.default_mapper with structure_item; expr; extension } in
  mapper.structure mapper structure
