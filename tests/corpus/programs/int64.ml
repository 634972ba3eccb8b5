(* Each operation of Int64.
   boards: host arduino-mega
   evaluates: wholly *)

open Int64

external swap : int64 -> int64 = "%bswap_int64"

let show n = print_string (to_string n); print_char ' '
let samples = [ 0L; -1L; 10L; 0x8000_0000L; -0x1_0000_0001L; 1234567890123456789L; max_int; min_int ]

let () =
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          List.iter (fun f -> try show (f a b) with Division_by_zero -> print_string "zero ") [ add; sub; mul; div; rem; logand; logor; logxor ];
          print_int (compare a b);
          print_newline ())
        samples;
      List.iter (fun k -> show (shift_left a k); show (shift_right a k); show (shift_right_logical a k)) [ 0; 1; 32; 63 ];
      List.iter show [ neg a; swap a; of_int (to_int (shift_right a 52)); of_int32 (to_int32 a); of_string (to_string a) ];
      Printf.printf "%Lu %#LX %Lo % Ld\n" a a a a)
    samples;
  List.iter (fun text -> try show (of_string text) with Failure message -> print_endline message)
    [ "9223372036854775808"; "-9223372036854775809"; "0xFFFFFFFFFFFFFFFF"; "0x10000000000000000"; "0u18446744073709551616" ];
  List.iter (fun x -> show (of_float x); show (bits_of_float x); print_float (to_float (of_float x)); print_float (float_of_bits (bits_of_float x))) [ 0.; -2.5; 49152.; 0x1p-20 ]
