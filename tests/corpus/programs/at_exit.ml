(* A program that simply ends runs its [at_exit] functions too.
   boards: host arduino-uno arduino-mega *)

let farewell = ref "unset"
let () = at_exit (fun () -> print_endline !farewell)
let () = print_string "working "; farewell := "done"
