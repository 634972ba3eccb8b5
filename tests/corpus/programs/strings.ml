(* Strings and bytes: copying, searching, and each comparison.
   boards: host arduino-mega
   evaluates: wholly *)

let flag b = print_char (if b then 't' else 'f')
let words = [ ""; "a"; "ab"; "abc"; "abd"; "b"; "a\000"; "\255"; "abcdefgh"; "abcdefghi" ]

let () =
  List.iter
    (fun (a : string) ->
      List.iter
        (fun b ->
          List.iter flag [ a = b; a <> b; a < b; a <= b; a > b; a >= b ];
          print_int (compare a b);
          let a = Bytes.of_string a and b = Bytes.of_string b in
          List.iter flag [ a = b; a <> b; a < b; a <= b; a > b; a >= b ];
          print_int (compare a b))
        words;
      print_newline ())
    words;
  let b = Bytes.of_string "0123456789" in
  Bytes.blit b 0 b 3 6; print_bytes b;
  Bytes.blit b 4 b 1 6; print_bytes b;
  Bytes.blit_string "flash" 1 b 7 3; print_bytes b;
  Bytes.fill b 2 3 '-'; print_bytes b;
  Bytes.set b 0 '\200'; print_int (Char.code (Bytes.get b 0));
  List.iter print_endline
    [ String.concat "+" (String.split_on_char ' ' "to be  or"); String.uppercase_ascii "MiXed 1"; String.trim "  x y\n";
      String.escaped "tab\t\"q\"\200"; String.sub "substring" 3 4; String.map Char.lowercase_ascii "ABC" ^ String.make 3 '!';
      string_of_int (String.rindex "banana" 'n'); (try Bytes.to_string (Bytes.create (-1)) with Invalid_argument s -> s) ]
