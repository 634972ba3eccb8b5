(* Loops that copy from constants, which a board keeps in flash.
   boards: host arduino-uno
   stdin: x\n *)

let () = print_string ("[" ^ read_line () ^ "]")
