(* Each operation of Nativeint, which is as wide as the word.
   boards: host arduino-mega
   evaluates: wholly *)

open Nativeint

external swap : nativeint -> nativeint = "%bswap_native"

let show n = print_string (to_string n); print_char ' '
let samples = [ 0n; 1n; -1n; 7n; -100n; 181n ]

let () =
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          List.iter (fun f -> try show (f a b) with Division_by_zero -> print_string "zero ") [ add; sub; mul; div; rem; logand; logor; logxor ];
          print_int (compare a b))
        samples;
      List.iter show [ neg a; swap (swap a); shift_left a 3; shift_right a 2; shift_right_logical a (size - 1); of_int (to_int a) ];
      List.iter show [ of_int32 (to_int32 a); Int64.to_nativeint (Int64.of_nativeint a); of_float (to_float a); of_string (Printf.sprintf "0x%nx" a) ];
      print_newline ())
    samples;
  List.iter (fun truth -> print_string (string_of_bool truth))
    [ succ max_int = min_int; div min_int (-1n) = min_int; swap 1n = shift_left 1n (size - 8); of_string_opt (to_string max_int ^ "0") = None ]
