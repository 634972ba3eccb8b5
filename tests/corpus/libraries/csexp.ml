(* Debian's csexp: canonical S-expressions, read from the console and printed back.
   packages: csexp
   boards: host arduino-mega
   stdin: (3:led(3:pin2:13)(5:blink3:500))(1:a *)

let rec reverse : Csexp.t -> Csexp.t = function
  | Atom text -> Atom (String.uppercase_ascii text)
  | List items -> List (List.rev_map reverse items)

let report = function Ok tree -> print_endline (Csexp.to_string (reverse tree)) | Error message -> print_endline message

let () =
  report (Csexp.input stdin);
  report (Result.map_error snd (Csexp.parse_string (really_input_string stdin 4)))
