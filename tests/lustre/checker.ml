(* Gives the checker of clocks a correct node with one clock changed, for each of its clocks. *)

open Dataflow

let compile ~nodes text =
  match Parse.implementation (Lexing.from_string text) with
  | [ { pstr_desc = Pstr_value (_, [ binding ]); _ } ] ->
    Surface.node binding |> Normalise.node ~nodes |> Initialise.node |> Infer_clocks.node
  | _ -> assert false

let callee = compile ~nodes:(fun _ -> None) "let g (c, x) ~return:(d, y) = d = merge c x false; y = 1 [@when d]"

let node =
  compile
    ~nodes:(function Longident.Lident "g" -> Some (Infer_clocks.signature callee) | _ -> None)
    "let f (p, q) ~return:z = r = q [@when p]; (s, t) = g (r, true); z = 0 --> merge p (merge s t (call succ 2)) (3 ->> 4)"

let tampered target =
  let count = ref 0 in
  let clock (clock : Clock.t) : Clock.t =
    incr count;
    match clock with
    | _ when !count <> target -> clock
    | Base -> On (Base, true, "p")
    | On (parent, value, flow) -> On (parent, not value, flow)
  in
  let rec expression e =
    let desc =
      match e.desc with
      | Flow _ -> e.desc
      | Pointwise (code, operands) -> Pointwise (code, List.map (fun (hole, e) -> (hole, expression e)) operands)
      | When (e, value, flow) -> When (expression e, value, flow)
      | Merge (flow, a, b) -> Merge (flow, expression a, expression b)
      | First (flow, a, b) -> First (flow, expression a, expression b)
    in
    { e with desc; clock = clock e.clock }
  in
  let definition = function
    | Value e -> Value (expression e)
    | Call e -> Call (expression e)
    | Delay (initial, e) -> Delay (initial, expression e)
    | Instance instance -> Instance { instance with arguments = List.map expression instance.arguments }
  in
  let equations = List.map (fun e -> { e with definition = definition e.definition; runs_on = clock e.runs_on }) node.equations in
  let clocks = List.map (fun (flow, c) -> (flow, clock c)) node.clocks in
  ({ node with equations; clocks }, !count)

let is_accepted changed =
  match Check_clocks.node changed (Infer_clocks.signature node) with () -> true | exception Location.Error _ -> false

let () =
  let untouched, count = tampered 0 in
  assert (is_accepted untouched && count > 0);
  for target = 1 to count do
    assert (not (is_accepted (fst (tampered target))))
  done
