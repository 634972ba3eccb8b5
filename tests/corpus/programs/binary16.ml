(* Integers of 16 bits inside bytes, and UTF-16.
   words: 32 64
   evaluates: wholly *)

let () =
  let b = Bytes.make 4 '\000' in
  List.iter
    (fun n ->
      Bytes.set_uint16_be b 1 n;
      Printf.printf "%d %d %d %d\n" (Bytes.get_uint16_le b 1) (Bytes.get_uint16_be b 1) (Bytes.get_int16_le b 1) (Bytes.get_int16_be b 1))
    [ 0; 0x80; 0x1234; 0x8000; 0xFFFF; 0x12345 ];
  List.iter (fun at -> try print_int (String.get_uint16_le "abc" at) with Invalid_argument s -> print_string s) [ -1; 0; 1; 2 ];
  let text = Buffer.create 4 in
  List.iter (fun n -> Buffer.add_utf_16be_uchar text (Uchar.of_int n); Buffer.add_utf_8_uchar text (Uchar.of_int n)) [ 0x41; 0x20AC; 0x1F42B ];
  print_endline (String.escaped (Buffer.contents text))
