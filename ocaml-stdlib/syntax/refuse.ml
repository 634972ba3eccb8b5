let at loc format =
  let indented text = String.concat "\n       " (String.split_on_char '\n' text) in
  Printf.ksprintf (fun text -> Location.raise_errorf ~loc "%s" (indented text)) format

let quote_from file =
  match open_in_bin file with
  | exception Sys_error _ -> ()
  | channel ->
    Location.input_name := file;
    Location.input_lexbuf := Some (Lexing.from_string (really_input_string channel (in_channel_length channel)));
    close_in channel

let report error =
  (match Location.error_of_exn error with
   | Some (`Ok { main; _ }) -> quote_from main.loc.loc_start.pos_fname
   | _ -> ());
  Location.report_exception Format.err_formatter error
