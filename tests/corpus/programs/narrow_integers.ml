(* Build-time evaluation wraps, prints, parses and hashes integers exactly as the firmware does.
   oracle: firmware
   evaluates: wholly *)

let samples = [ max_int; min_int; max_int / 3; -1; -12345 ]

let () =
  List.iter
    (fun n ->
      let native = Nativeint.(mul (of_int n) 5n) in
      Printf.printf "%d %u %#x %o %d %d %g\n" (n * 77) n n n (n lsr 3) (Hashtbl.hash (n, native)) (float n);
      Printf.printf "%nd %nx %nd %nd %ld %d %d\n" native native (Nativeint.shift_right_logical native 3) (Nativeint.shift_left native 70)
        (Nativeint.to_int32 native) (Int64.to_int (Int64.mul (Int64.of_int n) 1000003L)) (Int32.to_int (Int32.of_int n)))
    samples;
  List.iter
    (fun text ->
      Option.iter (Printf.printf "%d ") (int_of_string_opt text);
      Option.iter (Printf.printf "%ndn ") (Nativeint.of_string_opt text))
    [ "16383"; "16384"; "-16385"; "0x7FFF"; "0x8000"; "32768"; "-32768"; "0xFFFF"; "1073741824"; "-1073741824"; "0x7FFFFFFF"; "0xFFFFFFFF";
      "4611686018427387904"; "0x7FFFFFFFFFFFFFFF" ];
  List.iter
    (fun (tag, size) -> try print_int (Obj.size (Obj.new_block tag size)) with Invalid_argument message -> print_string message)
    [ (1, 127); (1, 128); (130, 1); (230, 1); (247, 1); (252, 1); (256, 1); (0, -1) ]
