(* Seq, Option, Result, Either and binding operators.
   boards: host arduino-mega *)

let show n = print_int n; print_char ' '
let rec from n () = Seq.Cons (n, from (n + 1))
let rec take n s () = if n = 0 then Seq.Nil else match s () with Seq.Nil -> Seq.Nil | Cons (x, rest) -> Cons (x, take (n - 1) rest)
let rec sieve s () = match s () with Seq.Nil -> Seq.Nil | Cons (p, rest) -> Cons (p, sieve (Seq.filter (fun n -> n mod p <> 0) rest))
let ( let* ) = Result.bind
let divide a b = if b = 0 then Error "zero" else Ok (a / b)

let () =
  Seq.iter show (take 12 (sieve (from 2)));
  Seq.unfold (fun n -> if n > 4 then None else Some (n, n + 1)) 1
  |> Seq.flat_map (fun n -> take n (from n))
  |> Seq.append (Seq.map Char.code (String.to_seq "ab"))
  |> Seq.filter_map (fun n -> if n = 5 then None else Some (n * 2))
  |> Array.of_seq |> Array.iter show;
  List.iter (fun b -> Result.fold ~ok:show ~error:print_string (let* q = divide 100 b in let* r = divide q (b - 1) in Ok (q + r))) [ 0; 1; 5 ];
  List.iter (fun text -> show (Option.value ~default:(-1) (Option.map succ (int_of_string_opt text)))) [ "4"; "four" ];
  let small, large = List.partition_map (fun n -> if n < 3 then Either.Left n else Right (-n)) [ 1; 5; 2; 7 ] in
  List.iter show (small @ large)
