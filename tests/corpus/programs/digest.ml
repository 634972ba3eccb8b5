(* MD5 on both sides of each padding boundary.
   boards: host arduino-mega
   stdin: from the console *)

let print digest = print_endline (Digest.to_hex digest)

let () =
  List.iter (fun n -> print (Digest.string (String.init n (fun i -> Char.chr (i * 7 land 255))))) [ 0; 1; 55; 56; 63; 64; 65; 200 ];
  print (Digest.substring "constant text" 2 6);
  print (Digest.bytes (Bytes.make 3 'x'));
  print (Digest.channel stdin 16)
