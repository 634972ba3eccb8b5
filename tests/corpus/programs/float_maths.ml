(* The mathematical functions, to the digits that single precision has.
   words: 32 64
   boards: host arduino-mega *)

let functions =
  Float.[ sqrt; cbrt; exp; exp2; expm1; log; log2; log10; log1p; sin; cos; tan; asin; acos; atan; sinh; cosh; tanh;
          atan2 0.75; pow 2.5; hypot 1.5; asinh; acosh; atanh; erf; erfc ]

let () =
  Printf.printf "%.6e\n" (float_of_string "0x123456789abcdef0123.4p-70");
  List.iter
    (fun f ->
      List.iter
        (fun x -> let y = f x in if Float.is_nan y then print_string "nan " else Printf.printf "%.3e " y)
        [ 0.; 0x1p-20; 0.3125; -0.625; 1.; 2.25; -3.5; 7. ];
      print_newline ())
    functions
