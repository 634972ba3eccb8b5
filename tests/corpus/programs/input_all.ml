(* In_channel and Out_channel, on the standard channels.
   ocaml: 5
   words: 32 64
   heap: 60000
   stdin: first\nall the\nrest *)

let () =
  Out_channel.set_buffered stdout false;
  Option.iter print_endline (In_channel.input_line stdin);
  Out_channel.output_string stdout (String.escaped (In_channel.input_all stdin));
  print_string (string_of_bool (In_channel.input_char stdin = None))
