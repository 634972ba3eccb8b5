(* Build-time evaluation rounds, prints and hashes floats exactly as the firmware does.
   oracle: firmware
   evaluates: wholly *)

let seed = ref 3
let random bound = seed := ((!seed * 11) + 17) mod 1399; !seed mod bound
let any () = ldexp (float (random 1399 - 700) /. 7.) (random 50 - 30)
let specials = [ 0.; -0.; 1.; -1.; infinity; neg_infinity; Float.succ 0.; Float.pred infinity; ldexp 1. (-14); ldexp 1. (-126) ]
let show x = if Float.is_nan x then print_string "nan " else Printf.printf "%.17g " x

let exercise x y =
  List.iter show Float.[ x +. y; x -. y; x *. y; x /. y; rem x y; sqrt (abs x); fma x y x; next_after x y; succ x; pred x; round x ];
  List.iter show [ ldexp x (-120); fst (frexp x); fst (modf x); sin x; exp y; Int64.to_float (Int64.of_float x) ];
  List.iter (fun text -> print_string text; show (float_of_string text)) [ Printf.sprintf "%.3e" x; Printf.sprintf "%.2f" y; Printf.sprintf "%.1g" y ];
  show (Int64.float_of_bits (Int64.add (Int64.bits_of_float x) 0x1000_0001L));
  Printf.printf "%d %d %d %d %d %ld %nd %lx %b\n" (truncate x) (compare [ x ] [ y ]) (Hashtbl.hash (x, y)) (Obj.tag (Obj.repr x))
    (snd (frexp x)) (Int32.of_float x) (Nativeint.of_float x) (Int32.bits_of_float x) (classify_float x = FP_normal)

let () =
  List.iter (fun x -> List.iter (exercise x) [ 0.; 3.; neg_infinity ]) specials;
  for _ = 1 to 60 do exercise (any ()) (any ()) done
