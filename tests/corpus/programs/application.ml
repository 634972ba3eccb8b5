(* Partial application, over-application and calls of every arity.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '
let three a b c = (a * 100) + (b * 10) + c
let eight a b c d e f g h = a - b + (c * d) - e + (f * g) - h
let staged a = show a; fun b -> show b; fun c d -> show c; fun e -> a + b + c + d + e
let choose flag = if flag then three else fun a -> show a; fun b c -> a - b - c
let rec skip n = if n = 0 then fun x -> x else (show n; skip (n - 1))
let id x = x
let labelled ?(step = 1) ~from ~count () = from + (step * count)

let () =
  List.iter (fun f -> show (f 9)) [ three 1 2; (three 3) 4; eight 1 2 3 4 5 6 7; staged 1 2 3 4 ];
  List.iter (fun f -> show (f 1 2 3)) [ three; choose true; choose false; eight 8 7 6 5 4; staged 5 6 ];
  List.iter
    (fun f ->
      let one = f 1 in
      let three = one 2 3 in
      show (three 4 5 6 7 8);
      show (three 8 7 6 5 4);
      show (one 0 0 0 0 0 0 0))
    [ eight; (fun a b -> show b; fun c d e -> show e; fun f g h -> a + c + d + f + g + h) ];
  show (skip 3 42);
  show (id id id three 4 5 6);
  show (id (staged 1) 2 3 4 5);
  show (labelled ~count:3 ~from:10 ());
  List.iter show (List.map (fun count -> labelled ~step:5 ~from:1 ~count ()) [ 1; 2 ]);
  List.iter show (List.map2 ( @@ ) (List.map three [ 1; 2 ]) [ 3; 4 ] |> List.map (fun f -> f 5));
  print_newline ()
