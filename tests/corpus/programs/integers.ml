(* Each integer instruction, on a table of operands and on constants.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '
let flag b = print_char (if b then 't' else 'f')
let samples = [ 0; 1; -1; 2; 7; -7; 100; -127 ]

let () =
  List.iter
    (fun a ->
      List.iter
        (fun b ->
          List.iter show [ a + b; a - b; a * b; a land b; a lor b; a lxor b ];
          if b <> 0 then (show (a / b); show (a mod b));
          List.iter flag [ a = b; a <> b; a < b; a <= b; a > b; a >= b ];
          print_newline ())
        samples;
      List.iter show [ -a; a + 1; a - 1; a + 127; a - 128; a + 128; a + 9000; a * 8; a * -3 ];
      List.iter show [ a / 2; a / 4; a / -1; a / 10; a mod 2; a mod 8; a mod -3; lnot a; abs a ];
      for k = 0 to 7 do
        show (a lsl k); show (a asr k); show (abs a lsr k)
      done;
      List.iter flag [ a = 0; a <> 7; a < 2; a <= 2; a > -7; a >= -7; 2 < a; 100 >= a; not (a = 1) ];
      print_newline ())
    samples
