(* Mutually recursive closures that share an environment and escape one by one.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '

let machine up down =
  let rec a n = if n > 40 then n else b (n + up)
  and b n = if n land 1 = 0 then c n 1 else a (n + down)
  and c n k = if k > 2 then a (n + 1) else d (fun m -> c m (k + 1)) n
  and d resume n = resume (n + up - down)
  and pick k = match k with 0 -> a | 1 -> b | 2 -> fun n -> c n 0 | _ -> d a in
  pick

let rec female n = if n = 0 then 1 else n - male (female (n - 1))
and male n = if n = 0 then 0 else n - female (male (n - 1))

let identity seed =
  let rec f () = ignore seed; g and g x = if x then f () false else seed in
  f () == g && f () true = seed

let () =
  let kept = List.concat_map (fun up -> List.init 4 (machine up 1)) [ 2; 5 ] in
  for i = 1 to 200 do ignore (Sys.opaque_identity (Array.make 5 i)) done;
  List.iter (fun f -> show (f 3)) kept;
  for n = 0 to 10 do show (female n); show (male n) done;
  print_endline (string_of_bool (List.for_all identity [ 1; 2 ]))
