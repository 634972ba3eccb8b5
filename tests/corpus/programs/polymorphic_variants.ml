(* Polymorphic variants, whose hashes are wider than a 16-bit word.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '

type basic = [ `Red | `Green | `Blue | `Grey of int ]

let basic = function `Red -> 1 | `Green -> 2 | `Blue -> 3 | `Grey level -> level

let rec extended = function
  | #basic as colour -> basic colour
  | `Mix (a, b) -> extended a + extended b
  | `Transparent | `A -> 0
  | `Ultraviolet -> 400
  | `Named name -> String.length name

let open_ended = function `Red -> 'r' | `Zebra -> 'z' | `Grey _ -> 'g' | _ -> '?'

let () =
  let colours = [ `Red; `Green; `Blue; `Grey 50; `Mix (`Blue, `Mix (`Red, `Grey 7)); `Transparent; `A; `Ultraviolet; `Named "teal" ] in
  List.iter (fun c -> show (extended c)) colours;
  List.iter (fun c -> print_char (open_ended c)) [ `Red; `Zebra; `Grey 1; `Other; `Else 2 ];
  List.iter (fun c -> show (Bool.to_int (List.mem c colours))) [ `Blue; `Grey 50; `Grey 51 ]
