(* stdin: x *)
(* Loops that copy from constants, which a board keeps in flash. *)
let () = print_string ("[" ^ read_line () ^ "]")
