(* Switches on constructors, integers, characters and strings; guards and shared arms.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '

type shape = Dot | Dash | Blank | Circle of int | Box of int * int | Group of shape list | Named of { id : int; mutable size : int }

let rec area = function
  | Dot | Dash -> 1
  | Blank -> 0
  | Circle 0 | Box (0, _) | Box (_, 0) -> -1
  | Circle r -> 3 * r * r
  | Box (w, h) when w = h -> w * 100
  | Box (w, h) -> w * h
  | Group [] -> -2
  | Group (first :: rest) -> area first + area (Group rest)
  | Named n -> n.size <- n.size + n.id; n.size

let dense = function 0 -> 5 | 1 | 2 -> 6 | 3 -> 7 | 4 -> 8 | 6 -> 9 | 7 -> 10 | _ -> 0
let sparse = function -1000 -> 1 | -3 | -2 | -1 -> 2 | 255 -> 3 | 256 -> 4 | 9000 -> 5 | _ -> 6
let kind = function 'a' .. 'z' -> 1 | 'A' .. 'Z' | '_' -> 2 | '0' .. '9' -> 3 | '\128' .. '\255' -> 4 | _ -> 5
let keyword = function "let" -> 1 | "letter" -> 2 | "" -> 3 | "in" | "of" -> 4 | _ -> 0
let both a b = match (a, b) with Some x, None | None, Some x -> x | Some x, Some y -> x + y | None, None -> 0
let sized = function [||] -> 0 | [| x |] -> x | [| _; y |] -> y | _ -> -1

let () =
  List.iter (fun s -> show (area s))
    [ Dot; Dash; Blank; Circle 0; Circle 2; Box (3, 0); Box (3, 3); Box (2, 5); Group [ Dot; Circle 1 ]; Named { id = 4; size = 1 } ];
  for n = -2 to 9 do show (dense n) done;
  List.iter (fun n -> show (sparse n)) [ min_int; -1000; -4; -3; -1; 0; 255; 256; 257; 9000; max_int ];
  String.iter (fun c -> show (kind c)) "azAZ_09 \127\128\255\000";
  List.iter (fun s -> show (keyword s)) [ "let"; "le"; "letter"; ""; "in"; "of"; "on" ];
  List.iter (fun (a, b) -> show (both a b)) [ (Some 1, None); (None, Some 2); (Some 3, Some 4); (None, None) ];
  List.iter (fun a -> show (sized a)) [ [||]; [| 1 |]; [| 2; 3 |]; [| 4; 5; 6 |] ];
  print_newline ()
