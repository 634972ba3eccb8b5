(* Each operation of Int32.
   boards: host arduino-mega
   evaluates: wholly *)

open Int32

external swap : int32 -> int32 = "%bswap_int32"

let show n = print_string (to_string n); print_char ' '
let samples = [ 0l; 1l; -1l; 7l; 0x8000l; -65537l; 123456789l; max_int; min_int ]

let () =
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          List.iter (fun f -> try show (f a b) with Division_by_zero -> print_string "zero ") [ add; sub; mul; div; rem; logand; logor; logxor; unsigned_div ];
          print_int (compare a b);
          print_newline ())
        samples;
      List.iter (fun k -> show (shift_left a k); show (shift_right a k); show (shift_right_logical a k)) [ 0; 1; 16; 31 ];
      List.iter show [ neg a; swap a; of_int (to_int (shift_right a 20)); Int64.to_int32 (Int64.of_int32 a); of_string (to_string a) ];
      Printf.printf "%lu %#lx %lo %+ld\n" a a a a)
    samples;
  List.iter (fun text -> try show (of_string text) with Failure message -> print_endline message)
    [ "2147483648"; "-2147483649"; "0xFFFFFFFF"; "0x100000000"; "0u4294967295"; "-0x1"; "" ];
  List.iter (fun x -> show (of_float x); show (bits_of_float x); print_float (to_float (of_float x)); print_float (float_of_bits (bits_of_float x))) [ 0.; -2.5; 49152. ]
