open Parsetree

let sprintf = Printf.sprintf

(* Types are read through their printed form, which changes less between versions. *)
let reparse parser print value = parser (Lexing.from_string (Format.asprintf "%a" print value))

let declaration environment path =
  match Env.find_type_by_name path environment with
  | exception Not_found -> None
  | _, found -> (
    match reparse Parse.interface (Printtyp.type_declaration (Ident.create_local "declared")) found with
    | [ { psig_desc = Psig_type (_, [ declaration ]); _ } ] -> Some declaration
    | _ -> None)

let instantiate declaration arguments =
  let actual = List.map2 (fun (parameter, _) argument -> (parameter.ptyp_desc, argument)) declaration.ptype_params arguments in
  let typ mapper type_ =
    match List.assoc_opt type_.ptyp_desc actual with Some argument -> argument | None -> Ast_mapper.default_mapper.typ mapper type_
  in
  typ { Ast_mapper.default_mapper with typ }

let text literal = sprintf "print_string %S" literal
let joined before separator after parts = String.concat "; " [ text before; String.concat (sprintf "; %s; " (text separator)) parts; text after ]

let basic = function
  | "int" -> Some "print_int v"
  | "float" -> Some "print_float v"
  | "bool" -> Some "print_string (string_of_bool v)"
  | "unit" -> Some (text "()")
  | "char" -> Some (joined "'" "" "'" [ "print_string (Char.escaped v)" ])
  | "string" -> Some (joined "\"" "" "\"" [ "print_string (String.escaped v)" ])
  | "int32" -> Some "print_string (Int32.to_string v)"
  | "int64" -> Some "print_string (Int64.to_string v)"
  | _ -> None

(* Where a type whose arguments grow at each level stops. *)
let deepest = 12

let program ~includes home =
  Clflags.include_dirs := includes;
  Compmisc.init_path ();
  let environment = Compmisc.initial_env () in
  let known = Hashtbl.create 16 and definitions = ref [] in
  let rec printer depth type_ =
    let written = Format.asprintf "%a" Pprintast.core_type type_ in
    match Hashtbl.find_opt known written with
    | Some name -> name
    | None ->
      let name = sprintf "print_%d" (Hashtbl.length known) in
      Hashtbl.add known written name;
      let definition =
        match if depth < deepest then body (depth + 1) type_ else None with
        | Some body -> sprintf "%s (v : %s) = %s" name written body
        | None -> sprintf "%s _ = %s" name (text "<abstr>")
      in
      definitions := definition :: !definitions;
      name
  (* A pattern for a tuple, and the code that prints it. *)
  and tuple depth types =
    let names = List.mapi (fun index _ -> sprintf "v%d" index) types in
    (sprintf "(%s)" (String.concat ", " names), joined "(" ", " ")" (List.map2 (fun type_ name -> printer depth type_ ^ " " ^ name) types names))
  and record depth actual labels =
    let field { pld_name = { txt; _ }; pld_type; _ } = sprintf "%s; %s v.%s" (text (txt ^ " = ")) (printer depth (actual pld_type)) txt in
    joined "{" "; " "}" (List.map field labels)
  and constructor depth name = function
    | [] -> sprintf "%s -> %s" name (text name)
    | types ->
      let pattern, print = tuple depth types in
      sprintf "%s %s -> %s; %s" name pattern (text (name ^ " ")) print
  and body depth type_ =
    let elements container before after element =
      let each = sprintf "%s.iteri (fun i v -> if i > 0 then %s; %s v) v" container (text "; ") (printer depth element) in
      Some (joined before "" after [ each ])
    and cases list = Some (sprintf "(match v with %s | _ -> %s)" (String.concat " | " list) (text "<abstr>")) in
    match type_.ptyp_desc with
    | Ptyp_tuple types ->
      let pattern, print = tuple depth types in
      Some (sprintf "let %s = v in %s" pattern print)
    | Ptyp_variant (rows, _, _) ->
      cases (List.filter_map (function { prf_desc = Rtag ({ txt; _ }, _, types); _ } -> Some (constructor depth ("`" ^ txt) types) | _ -> None) rows)
    | Ptyp_constr ({ txt = Lident name; _ }, []) when Option.is_some (basic name) -> basic name
    | Ptyp_constr ({ txt = Lident "list"; _ }, [ element ]) -> elements "List" "[" "]" element
    | Ptyp_constr ({ txt = Lident "array"; _ }, [ element ]) -> elements "Array" "[|" "|]" element
    | Ptyp_constr ({ txt; _ }, arguments) ->
      Option.bind (declaration environment txt) (fun declaration ->
          let actual = instantiate declaration arguments in
          let case { pcd_name = { txt; _ }; pcd_args; _ } =
            match pcd_args with
            | Pcstr_tuple types -> constructor depth txt (List.map actual types)
            | Pcstr_record labels -> sprintf "%s v -> %s; %s" txt (text (txt ^ " ")) (record depth actual labels)
          in
          match (declaration.ptype_manifest, declaration.ptype_kind) with
          | Some alias, _ when declaration.ptype_private = Public -> body depth (actual alias)
          | _, Ptype_record labels -> Some (record depth actual labels)
          | _, Ptype_variant (_ :: _ as constructors) when List.for_all (fun { pcd_res; _ } -> pcd_res = None) constructors ->
            cases (List.map case constructors)
          | _ -> None)
    | _ -> None
  in
  let rec arguments type_ =
    match type_.ptyp_desc with
    | Ptyp_arrow (_, { ptyp_desc = Ptyp_arrow (_, flow, _); _ }, rest) -> printer 0 flow :: arguments rest
    | _ -> [ "()" ]
  in
  let _, runner = Env.find_value_by_name (Ldot (Lident home, Probe.runner)) environment in
  let call = String.concat " " (arguments (reparse Parse.core_type Printtyp.type_scheme runner.val_type)) in
  let printers = if !definitions = [] then "" else "let rec " ^ String.concat "\nand " !definitions ^ " in" in
  sprintf "[@@@warning \"-a\"]\nopen Stdlib\nlet () = %s\n%s.%s %s\n" printers home Probe.runner call
