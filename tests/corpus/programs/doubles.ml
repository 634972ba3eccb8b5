(* Double precision to text and back, over the whole range of exponents.
   words: 64
   evaluates: wholly *)

let state = ref 88172645463325252L

let next () =
  let step shift x = Int64.logxor x (shift x) in
  state := !state |> step (fun x -> Int64.shift_left x 13) |> step (fun x -> Int64.shift_right_logical x 7) |> step (fun x -> Int64.shift_left x 17);
  Int64.float_of_bits !state

let show x =
  Printf.printf "%.17g %.3e %g %.2f %h %.4h %s %lx" x x x x x x (string_of_float x) (Int32.bits_of_float x);
  List.iter (fun text -> Printf.printf " %Lx" (Int64.bits_of_float (float_of_string text)))
    [ Printf.sprintf "%.17g" x; Printf.sprintf "%.8e" x; Printf.sprintf "%h" x ];
  let fraction, exponent = frexp x in
  Printf.printf " %h %d %h %h\n" fraction exponent (ldexp x (-1040)) (Float.succ x)

let () =
  List.iter show [ 0.1; 1. /. 3.; max_float; min_float; epsilon_float; 5e-324; 1e23; 9007199254740993.; 0.995; 1e15; 123456.5 ];
  for _ = 1 to 60 do
    let x = next () in
    if not (Float.is_nan x) then (show x; show (fst (frexp x) *. 1000.))
  done;
  List.iter (fun x -> Printf.printf "%d %Ld %ld\n" (truncate x) (Int64.of_float x) (Int32.of_float (x /. 1e10))) [ 1e18; -4.5e15; 0.9 ];
  List.iter (fun text -> Printf.printf "%h\n" (float_of_string text))
    [ "2.4703282292062327e-324"; "2.4703282292062328e-324"; "1.7976931348623158e308"; "1.7976931348623159e308"; "9007199254740993.000000000000001" ]
