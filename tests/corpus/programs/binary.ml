(* Integers of 8, 32 and 64 bits inside bytes.
   boards: host arduino-mega
   evaluates: wholly *)

let dump b = Bytes.iter (fun c -> Printf.printf "%02x" (Char.code c)) b; print_newline ()
let refused f = try f (); print_endline "accepted" with Invalid_argument s -> print_endline s

let () =
  let b = Bytes.make 11 '\000' in
  List.iter
    (fun at ->
      Bytes.set_int64_le b at 0x8102_0304_F506_0708L; dump b;
      Printf.printf "%Lx %lx %ld %d %d\n" (Bytes.get_int64_be b at) (Bytes.get_int32_be b at) (Bytes.get_int32_le b at)
        (Bytes.get_int8 b (at + 3)) (Bytes.get_uint8 b (at + 3));
      Bytes.set_int32_be b at (-2l); dump b;
      Bytes.set_int64_be b at 77L; dump b;
      Bytes.set_int16_le b at (-300); dump b;
      Printf.printf "%lx %Lx\n" (String.get_int32_le "constant text" at) (String.get_int64_le "constant text" at))
    [ 0; 1; 3 ];
  List.iter
    (fun at ->
      refused (fun () -> ignore (Bytes.get_int32_le b at));
      refused (fun () -> ignore (Bytes.get_int64_le b at));
      refused (fun () -> Bytes.set_int16_le b at 0);
      refused (fun () -> Bytes.set_int32_le b at 0l);
      refused (fun () -> Bytes.set_int64_le b at 0L))
    [ -1; 3; 4; 7; 8; 9; 10; max_int ]
