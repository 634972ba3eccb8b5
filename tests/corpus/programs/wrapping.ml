(* Integers wrap at the word's own width.
   boards: host arduino-mega *)

let check name truth = print_string name; print_endline (if truth then " holds" else " FAILS")

let laws (top, bottom, bits) =
  check "succ" (top + 1 = bottom);
  check "pred" (bottom - 1 = top);
  check "neg" (-bottom = bottom);
  check "mul" (top * top = 1 && top * 2 = -2);
  check "div" (bottom / -1 = bottom && bottom mod -1 = 0);
  check "lsl" (1 lsl (bits - 1) = bottom);
  check "lsr" (-1 lsr 1 = top && bottom lsr (bits - 1) = 1);
  check "asr" (bottom asr (bits - 1) = -1);
  check "order" (bottom < top && compare top bottom = 1 && compare bottom 1 = -1);
  check "text" (List.for_all (fun n -> int_of_string (string_of_int n) = n) [ top; bottom ]);
  check "hex" (int_of_string (Printf.sprintf "0x%x" (-1)) = -1);
  check "unsigned" (int_of_string (Printf.sprintf "0u%u" bottom) = bottom);
  check "too long" (int_of_string_opt (Printf.sprintf "%u" bottom) = None);
  check "far too long" (int_of_string_opt (string_of_int top ^ "0") = None)

let () = List.iter laws [ (max_int, min_int, Sys.int_size) ]
