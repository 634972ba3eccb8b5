(* float_of_string: its grammar, and rounding to single precision.
   words: 32 64
   boards: host arduino-mega
   evaluates: wholly *)

let () =
  List.iter
    (fun text ->
      match float_of_string text with
      | x -> Printf.printf "%S %lx\n" text (Int32.bits_of_float x)
      | exception Failure message -> Printf.printf "%S %s\n" text message)
    [ "0"; "-0"; "+1"; "1."; ".5"; "0.1"; "3.14159"; "1_000.000_1"; "_1"; "1_"; "007"; "0.00025"; "1e3"; "1E-3"; "12.5e+10"; " 2"; "2 ";
      "16777217"; "16777219"; "16777217.00001"; "123456789012345678901234567890"; "0.000000000000000000000000000001";
      "3.4028234e38"; "3.5e38"; "1e400"; "1e-400"; "1.4e-45"; "7e-46"; "7.1e-46"; "1.17549435e-38"; "0e999999999999"; "1e99999999999";
      "0x1p4"; "0X1.8"; "-0x.8p1"; "0xA_Bp-2"; "0x1.000001p0"; "0x1.0000011p0"; "0x1p-149"; "0x123456789abcd"; "0x1p200";
      "inf"; "-Infinity"; "NaN"; "infin"; "na"; ""; "-"; "."; "e5"; "1e"; "1e+"; "1..2"; "1.2.3"; "0x"; "0x1p"; "1p3"; "--1"; "1f"; "1\0002" ]
