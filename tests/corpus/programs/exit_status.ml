(* [exit] runs the [at_exit] functions, last first and once each, and gives its status.
   boards: host arduino-uno arduino-mega *)

let () =
  at_exit (fun () -> print_string "first registered");
  at_exit (fun () -> print_endline "second registered");
  (try List.iter (fun n -> print_int n; if n = 3 then exit 42) [ 1; 2; 3; 4 ] with _ -> print_string "caught");
  print_string "unreachable"
