(* Records, tuples, mutation through aliases, and physical equality.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '

type wide = { a : int; mutable b : int; c : string; mutable d : int list; e : int; mutable f : int; mutable g : wide option }

let shared = { a = 1; b = 2; c = "c"; d = []; e = 5; f = 6; g = None }
let holder = ("constant", [ shared ])
let print r = show r.a; show r.b; print_string r.c; List.iter show r.d; show r.e; show r.f
let swap (x, y) = (y, x)
let fresh () = ref 0

let () =
  let copy = { shared with a = 10; e = 50 } in
  List.iter (fun r -> r.b <- r.b + 1; r.d <- r.a :: r.d; r.f <- -r.f) (copy :: shared :: snd holder);
  shared.g <- Some copy;
  copy.g <- Some shared;
  print shared;
  Option.iter (fun r -> print r; Option.iter print r.g) shared.g;
  let x, y = swap (swap (swap (1, 2))) in
  show x; show y;
  let r = fresh () and s = fresh () in
  incr r;
  show !s;
  List.iter (fun b -> show (Bool.to_int b)) [ r == s; r == r; r != s; copy == shared; List.hd (snd holder) == shared ];
  print_newline ()
