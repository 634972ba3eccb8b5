(* OCaml 5's domain-local state, locks and generator, on the only domain.
   ocaml: 5
   words: 32 64
   evaluates: wholly *)

let key = Domain.DLS.new_key (fun () -> ref 10)

let () =
  List.iter (fun k -> incr (Domain.DLS.get k)) (key :: key :: List.init 12 (fun n -> Domain.DLS.new_key (fun () -> ref n)));
  Printf.printf "%d %b %d\n" !(Domain.DLS.get key) (Domain.is_main_domain ()) (Domain.self () :> int);
  let mutex = Mutex.create () in
  Mutex.protect mutex (fun () ->
      print_endline (string_of_bool (Mutex.try_lock mutex));
      Condition.signal (Condition.create ());
      try Mutex.lock mutex with Sys_error message -> print_endline message);
  (try Mutex.unlock mutex with Sys_error message -> print_endline message);
  print_int (Atomic.get (Atomic.make_contended 4));
  print_int (String.hash "text");
  let state = Stdlib.Random.State.make [| 1; 2 |] in
  let copy = Stdlib.Random.State.copy state in
  List.iter (fun s -> Printf.printf " %Lx" (Stdlib.Random.State.bits64 s)) [ state; state; state; copy ]
