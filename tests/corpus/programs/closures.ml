(* Captured variables, shared state and closures that outlive their makers.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '
let counter start = let n = ref start in ((fun () -> incr n; !n), fun k -> n := k)
let compose f g x = f (g x)

let nest a =
  let b = a + 1 in
  fun c ->
    let d = b * c in
    fun e ->
      let f () = a + b + c + d + e in
      fun g -> f () - g

let many a b c d e f g = fun pick -> match pick with 0 -> a | 1 -> b | 2 -> c | 3 -> d | 4 -> e | 5 -> f | _ -> g
let rec church n f x = if n = 0 then x else f (church (n - 1) f x)
let rec sum_cps n k = if n = 0 then k 0 else sum_cps (n - 1) (fun total -> k (total + n))

let () =
  let next, reset = counter 5 and other, _ = counter 50 in
  show (next ()); show (other ()); reset 0; show (next ()); show (other ());
  show (List.fold_left compose Fun.id [ succ; ( * ) 2; (fun x -> x - 3) ] 10);
  List.iter (fun a -> show (nest a 2 3 4)) [ 1; 2; 3 ];
  List.iter (fun f -> for pick = 0 to 6 do show (f pick) done) (List.map (many 1 2 3 4 5 6) [ 7; 8 ]);
  show (church 3 (church 2 succ) 0);
  sum_cps 20 show;
  print_newline ()
