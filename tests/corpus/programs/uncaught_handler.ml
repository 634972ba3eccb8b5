(* A handler of uncaught exceptions runs after [at_exit], and the status stays 2. *)

let () =
  at_exit (fun () -> print_string " at exit");
  Printexc.set_uncaught_exception_handler (fun e _ -> print_endline (if e = Exit then " handled" else " other"));
  print_string "before";
  raise Exit
