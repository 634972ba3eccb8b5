(* NaN, minus zero and negative floats, under both float and polymorphic comparison.
   boards: host arduino-mega
   evaluates: wholly *)

let flag b = print_char (if b then 't' else 'f')
let floats = [ nan; -.nan; neg_infinity; -300.; -1.5; -0.25; -0.; 0.; 0.25; 1.5; 300.; infinity ]
let generic a b = print_int (compare a b); List.iter flag [ a = b; a <> b; a < b; a <= b; a > b; a >= b ]
let direct (a : float) b = print_int (compare a b); List.iter flag [ a = b; a <> b; a < b; a <= b; a > b; a >= b ]

type point = { x : float; y : float }

let () =
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          direct a b;
          generic a b;
          generic (Some a, 1) (Some b, 2);
          generic [| 1.; a |] [| 1.; b |];
          generic { x = a; y = b } { x = b; y = a })
        floats;
      let boxed = [ a ] in
      generic boxed boxed;
      flag (List.mem a floats);
      print_newline ())
    floats;
  flag (Hashtbl.hash 0. = Hashtbl.hash (-0.));
  flag (Hashtbl.hash nan = Hashtbl.hash (-.nan))
