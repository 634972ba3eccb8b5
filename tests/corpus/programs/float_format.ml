(* Each of Printf's float conversions, on numbers that single precision holds exactly.
   words: 32 64
   boards: host arduino-mega
   evaluates: wholly *)

let numbers =
  [ 0.; -0.; 1.; 0.5; 1.5; 2.5; -0.125; 0.375; 9.5; 99.96875; 0.03125; 999999.5; 100000.; 1e6; 16777215.; 0x1p-14; 0x1.234568p+70;
    0x1.fffffep+127; 0x1p-126; 0x1p-149; 0x1.8p-140; infinity; neg_infinity; nan ]

let () =
  List.iter
    (fun x ->
      Printf.printf "%f %.0f %.1f %+.2f % .30f %e %.0e %.2E %g %.0g %.3G %.20g" x x x x x x x x x x x x;
      Printf.printf " %F %h %.0h %.2h %+.15H %#F %10.2f|%-10.1e|%010.3f %s\n" x x x x x x x x x (string_of_float x))
    numbers
