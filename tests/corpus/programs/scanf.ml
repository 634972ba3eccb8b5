(* Scanf, on strings and on standard input.
   stdin: 3 apples\n10 -20 0x1f\nlast line\n *)

let () =
  Scanf.scanf "%d %s\n" (Printf.printf "%d of %s\n");
  Scanf.scanf " %d %d %i\n" (fun a b c -> print_int (a + b + c));
  Scanf.scanf "%[^\n]\n" print_endline;
  (try Scanf.scanf "%c" print_char with End_of_file -> print_endline "end");
  Scanf.sscanf "key = \"a\\tb\"; 2.5 true 'x' 70000" "%s = %S; %f %B %C %ld" (Printf.printf "%s %s %g %b %c %ld\n");
  try Scanf.sscanf "abc" "%d" print_int with Scanf.Scan_failure message | Failure message -> print_endline message
