type t = Base | On of t * bool * string
type signature = { inputs : (string * t) list; outputs : (string * t) list }

let rec carriers = function Base -> [] | On (parent, _, flow) -> carriers parent @ [ flow ]

let rec to_string = function
  | Base -> "base"
  | On (parent, value, flow) ->
    Printf.sprintf "%s %s %s" (to_string parent) (if value then "on" else "onnot") (Names.shown flow)

let signature_to_string { inputs; outputs } =
  let flow (name, clock) = if clock = Base then name ^ ":base" else Printf.sprintf "%s:(%s)" name (to_string clock) in
  let side flows = String.concat " * " (List.map flow (List.remove_assoc Names.unit flows)) in
  Printf.sprintf "(%s) -> (%s)" (side inputs) (side outputs)
