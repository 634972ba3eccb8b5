open Dataflow

let rec reads { desc; _ } =
  match desc with
  | Flow flow -> [ flow ]
  | Pointwise (_, operands) -> List.concat_map (fun (_, operand) -> reads operand) operands
  | When (inner, _, flow) -> flow.txt :: reads inner
  | Merge ({ txt = flow; _ }, a, b) | First (flow, a, b) -> (flow :: reads a) @ reads b

let needs node { definition; resets; runs_on; _ } =
  let with_clock value = reads value @ Clock.carriers value.clock in
  List.concat_map (fun flow -> flow :: Clock.carriers (List.assoc flow node.clocks)) resets
  @
  match definition with
  | Value value | Call value -> with_clock value
  | Delay _ -> []
  | Instance { arguments; _ } -> List.concat_map with_clock arguments @ Clock.carriers runs_on

(* [cycle] is flows, each of which needs the next, with their equations. *)
let refuse cycle =
  let written = match List.filter (fun (flow, _) -> not (Names.is_internal flow)) cycle with [] -> cycle | some -> some in
  let first, { place; _ } = List.hd written in
  let through_node = List.exists (function _, { definition = Instance _; _ } -> true | _ -> false) cycle in
  Refuse.at place "Causality loop: within one instant, %s needs %s.\nBreak it with a delay, as in 0 ->> %s%s" (Names.shown first)
    (String.concat ", which needs " (List.map Names.shown (List.map fst (List.tl written) @ [ first ])))
    (Names.shown first)
    (if through_node then ". A delay inside a node that is applied here does not count" else "")

let node node =
  let equations = Array.of_list node.equations in
  let definer = Hashtbl.create 16 in
  Array.iteri (fun index { defines; _ } -> List.iter (fun (name : name) -> Hashtbl.add definer name.txt index) defines) equations;
  let placed = Array.make (Array.length equations) false and order = ref [] in
  (* [path] is the flows that wait for this equation, from the latest, with their own. *)
  let rec place path index =
    if not placed.(index) then begin
      List.iter (fun flow -> Option.iter (visit path flow) (Hashtbl.find_opt definer flow)) (needs node equations.(index));
      if not placed.(index) then order := equations.(index) :: !order;
      placed.(index) <- true
    end
  and visit path flow index =
    let rec look_back cycle = function
      | [] -> ()
      | (_, other) :: _ when other = index -> refuse ((flow, equations.(index)) :: cycle)
      | (waiting, other) :: earlier -> look_back ((waiting, equations.(other)) :: cycle) earlier
    in
    look_back [] path;
    place ((flow, index) :: path) index
  in
  Array.iteri
    (fun index { defines; _ } -> match defines with first :: _ -> visit [] first.txt index | [] -> place [] index)
    equations;
  { node with equations = List.rev !order }
