(* Float arithmetic on numbers that even 15 bits hold exactly.
   boards: host arduino-mega
   evaluates: wholly *)

let show x = print_float x; print_char ' '
let samples = [ 0.; -0.; 1.; -2.; 0.5; -0.25; 8. ]

let class_name x =
  match classify_float x with FP_normal -> "normal" | FP_subnormal -> "subnormal" | FP_zero -> "zero" | FP_infinite -> "infinite" | FP_nan -> "nan"

let () =
  List.iter
    (fun a ->
      List.iter (fun b -> List.iter show [ a +. b; a -. b; a *. b; Float.abs (a /. b); copysign a b; Float.min a b ]) samples;
      print_newline ())
    samples;
  List.iter
    (fun x ->
      List.iter show [ -.x; abs_float x; floor x; ceil x; Float.round x; Float.trunc x; ldexp x 3; ldexp x (-2); Float.fma x 2. 1. ];
      let fraction, exponent = frexp x and part, whole = modf x in
      List.iter show [ fraction; float exponent; part; whole ];
      print_string (class_name x);
      print_endline (if Float.sign_bit x then " negative" else " positive"))
    [ 0.; -0.; 2.5; -2.5; 0.5; -0.75; 100.25; infinity; neg_infinity ];
  List.iter (fun x -> print_int (int_of_float x); show (Float.rem x 2.)) [ 3.75; -3.75; 0.5; 1000. ];
  List.iter (fun n -> show (float_of_int n); show (sqrt (float (n * n)))) [ 0; -1; 12; -31 ];
  List.iter (fun x -> print_string (class_name x)) [ nan; Float.succ 0.; Float.pred 0.; Float.pred infinity; Float.succ (Float.pred 0.) ];
  List.iter (fun x -> print_string (string_of_bool (Float.pred (Float.succ x) = x && Float.succ x > x))) samples
