(* An uncaught exception runs [at_exit], keeps the output so far and gives status 2. *)

exception Broken of int

let () =
  at_exit (fun () -> print_string " and at exit");
  print_string "before";
  List.iter (fun n -> if n > 1 then raise (Broken n)) [ 1; 2 ];
  print_string "after"
