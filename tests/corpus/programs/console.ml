(* Reading lines, bytes and numbers, without meeting the end of input.
   boards: host arduino-uno arduino-mega
   stdin: 12\n\nfifteen letters\nsixteen letters!\na line that is longer than the buffer of a small board\nxyz12345\x00\x00\x01\x02\xff\xff\xff\xfe *)

let () =
  print_int (read_int () + 1);
  for _ = 1 to 4 do print_endline ("[" ^ read_line () ^ "]") done;
  print_char (input_char stdin);
  print_int (input_byte stdin);
  print_string (really_input_string stdin 6);
  for _ = 1 to 2 do output_binary_int stdout (input_binary_int stdin * 2) done;
  output_substring stdout "substring" 3 3;
  output_byte stdout 0x141;
  let scratch = Bytes.of_string "ab" in
  print_bytes scratch;
  Bytes.set scratch 0 'c';
  print_bytes scratch
