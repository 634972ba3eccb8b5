(* Float arrays and records of floats, which ocamlrun unboxes.
   boards: host arduino-mega
   evaluates: wholly *)

type vector = { mutable x : float; y : float; z : float }

let show x = print_float x; print_char ' '
let print a = Array.iter show a; print_newline ()
let generic_pair a b = [| a; b |]
let rec cyclic = { x = 1.; y = 2.; z = 3. } and holder = [ cyclic ]

let () =
  let a = Array.init 4 (fun i -> float i /. 4.) in
  a.(1) <- -1.5;
  List.iter print [ a; Array.append a [| 8.; 9. |]; Array.sub a 1 2; Array.make 2 0.5; generic_pair 1. 2.; [| 1.; 2.; 3.; 4.; 5. |] ];
  let b = Array.create_float 3 in
  Array.fill b 0 3 2.; Array.blit a 0 b 1 2; print b;
  Array.sort compare a; print a;
  let f = Float.Array.make 3 1.25 in
  Float.Array.set f 0 (-4.);
  Float.Array.blit f 0 f 1 1;
  Float.Array.(iter show (concat [ append f (sub f 1 2); map (( *. ) 2.) f ]));
  (try show (Float.Array.get f 3) with Invalid_argument s -> print_endline s);
  (try ignore (Float.Array.create (-1)) with Invalid_argument s -> print_endline s);
  List.iter (fun v -> v.x <- v.x +. v.y; let w = { v with z = v.x *. 2. } in show w.x; show w.y; show w.z) holder;
  show (Lazy.force (Lazy.from_val 2.5));
  show (Array.map Lazy.force [| lazy (a.(0) +. 1.) |]).(0)
