(* The last line needs no newline, and every reader then meets the end.
   stdin: one\ntwo *)

let () =
  (try while true do print_endline (input_line stdin) done with End_of_file -> print_endline "end");
  print_int (input stdin (Bytes.create 4) 0 4);
  List.iter (fun f -> try f () with End_of_file -> print_string " end")
    [ (fun () -> ignore (input_char stdin)); (fun () -> ignore (input_binary_int stdin)); (fun () -> ignore (Digest.channel stdin 1)) ];
  prerr_endline "standard error is a channel of its own";
  print_endline (Digest.to_hex (Digest.channel stdin (-1)));
  close_in stdin
