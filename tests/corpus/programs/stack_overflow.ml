(* Stack_overflow can be caught, again and again, and leaves the heap intact.
   boards: host arduino-uno arduino-mega
   stack: 120 *)

let rec direct n = 1 + direct (n + 1)
let rec guarded n = try 1 + guarded (n + 1) with Not_found -> 0
let rec indirect f n = 1 + f (indirect f) n

let () =
  let kept = List.init 5 string_of_int in
  List.iter
    (fun f -> try print_int (f 0) with Stack_overflow -> print_endline (String.concat "," kept))
    [ direct; guarded; indirect (fun again n -> again n + 1); direct ]
