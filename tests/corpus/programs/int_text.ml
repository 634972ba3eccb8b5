(* Integers to text and back.
   boards: host arduino-mega
   evaluates: wholly *)

let () =
  List.iter
    (fun n ->
      Printf.printf "%s %d %+d % i %5d|%-5d|%05d %.3d %#d" (string_of_int n) n n n n n n n n;
      if n >= 0 then Printf.printf " %u %x %X %#x %#X %o %#o" n n n n n n n;
      print_newline ())
    [ 0; 1; -1; 9; 10; -10; 99; 100; 255; 9999; 10000; -16384; 16383 ];
  List.iter
    (fun text -> print_endline (try string_of_int (int_of_string text) with Failure message -> message))
    [ "0"; "-0"; "+7"; "0012"; "1_000"; "1__"; "0x1F"; "-0XfF"; "0o17"; "0b101"; "0B1_1"; "0u99"; "-16384"; ""; "-"; "_1"; "0x"; "0x_1";
      "0b2"; "0o8"; "1a"; "0xg"; " 1"; "1 "; "1.0"; "--1"; "1\000"; "99999999999999999999999"; "0xFFFFFFFFFFFFFFFFF" ]
