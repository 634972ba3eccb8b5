(* Effects happen in the order that ocamlrun gives them, after any inlining.
   boards: host arduino-uno arduino-mega *)

let say n = print_int n; print_char ' '; n
let add a b = a + b
let first a _ = a
type point = { x : int; mutable y : int }

let run k =
  ignore (say (add (say 1) (say k)));
  ignore (say (first (say 3) (say 4)));
  ignore (say 5, say 6, say 7);
  ignore [ say 8; say 9 ];
  ignore [| say 10; say 11 |];
  ignore { x = say 12; y = say 13 };
  ignore ((ignore (say 14); add) (say 15) (say 16));
  let r = ref k in
  ignore (say (add !r (incr r; !r)));
  ignore (say (add (incr r; !r) !r));
  let before = !r in
  r := 100;
  ignore (say (before + !r));
  let p = { x = 1; y = k } in
  let old = p.y in
  p.y <- 50;
  ignore (say (old - p.y));
  let a = [| 0; 0 |] in
  (ignore (say 17); a).(say 1) <- say 18;
  ignore (say 0 = 1 && say 19 = 19, say 1 = 1 || say 20 = 20);
  (try ignore (add (say 21) (say 22 / (k - k))) with Division_by_zero -> ignore (say 23));
  (try ignore a.(k + 5) with Invalid_argument _ -> ignore (say 24));
  print_newline ()

let () = List.iter run [ 2; 3 ]
