(* Tail calls run in constant space, whatever their arity and their callee.
   boards: host arduino-uno arduino-mega
   stack: 100 *)

let show n = print_int n; print_char ' '
let rec count n total = if n = 0 then total else count (n - 1) ((total + n) land 1023)
let rec even n = n = 0 || odd (n - 1)
and odd n = n <> 0 && even (n - 1)
let rec rotate n a b c d e f = if n = 0 then a + (2 * b) + (3 * c) + (4 * d) + (5 * e) + (6 * f) else rotate (n - 1) b c d e f a
let rec narrow n = if n = 0 then 7 else wide (n - 1) 1 2 3 4 5
and wide n a b c d e = if n = 0 then a + b + c + d + e else narrow (n - 1)
let knot = ref (fun _ _ -> 0)
let through n total = if n = 0 then total else !knot (n - 1) (total lxor n)
let rec curried n = if n land 1 = 0 then fun x -> if n = 0 then x else curried (n - 1) (x + 1) else fun x -> curried (n - 1) x
let rec retry n = match if n mod 3 = 0 then raise Exit else n with exception Exit -> if n = 0 then 0 else retry (n - 1) | n -> retry (n - 1)

let () =
  knot := through;
  List.iter
    (fun n ->
      List.iter show [ count n 0; Bool.to_int (even n); rotate n 1 2 3 4 5 6; narrow n; through n 0; curried n 0; retry n ])
    [ 3000; 3001 ];
  print_newline ()
