(* Format's boxes and breaks; the last line is flushed at exit.
   boards: host arduino-mega *)

type expression = Number of int | Call of string * expression list

let rec print out = function
  | Number n -> Format.pp_print_int out n
  | Call (f, arguments) ->
      Format.fprintf out "@[<hv 2>%s(@,%a)@]" f (Format.pp_print_list ~pp_sep:(fun out () -> Format.fprintf out ",@ ") print) arguments

let rec sample depth = if depth = 0 then Number 1234 else Call ("node", [ sample (depth - 1); Number depth; sample (depth - 1) ])

let () =
  List.iter (fun margin -> Format.set_margin margin; Format.printf "%a@." print (sample 2)) [ 70; 20 ];
  Format.printf "@[<hov 1>%a@]@." Format.pp_print_text "some words that fill more than one short line";
  print_endline (Format.asprintf "@[<v>%s@,%5d@]" "top" 42);
  Format.printf "@[unflushed@ %b" true
