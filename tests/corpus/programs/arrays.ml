(* The Array module, with overlapping blits and empty arrays.
   boards: host arduino-mega
   evaluates: wholly *)

let print a = Array.iter (fun n -> print_int n; print_char ' ') a; print_endline "|"
let refused f = try print (f ()) with Invalid_argument s -> print_endline s
let constant = [| 3; 1; 4; 1; 5; 9; 2; 6 |]
let literal () = [| 1; 2; 3; 4; 5; 6 |]

let () =
  List.iter
    (fun n ->
      let a = Array.init n (fun i -> i * i) in
      List.iter print [ a; Array.make n 7; Array.append a constant; Array.append a a; Array.sub constant 1 n; Array.copy a ];
      print (Array.concat [ a; [||]; constant; a ]))
    [ 0; 1; 5 ];
  print (Array.concat []);
  let a = Array.copy constant in
  Array.blit a 0 a 2 5; print a;
  Array.blit a 3 a 0 5; print a;
  Array.blit constant 4 a 4 4; print a;
  Array.blit [||] 0 [||] 0 0;
  Array.fill a 2 3 0; print a;
  Array.sort compare a; print a;
  let b = literal () in
  b.(0) <- 100; print b; print (literal ());
  let grid = Array.make_matrix 3 2 0 in
  grid.(1).(1) <- 5;
  Array.iter print grid;
  let same = Array.make 2 (ref 0) in
  incr same.(0);
  print (Array.map ( ! ) same);
  print (Array.of_list (List.rev (Array.to_list constant)));
  List.iter refused
    [ (fun () -> Array.make (-1) 0); (fun () -> Array.make (Sys.max_array_length + 1) 0); (fun () -> Array.sub a 5 5) ]
