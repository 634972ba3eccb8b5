(* The standard library's own generator gives ocamlrun's numbers.
   words: 32 64
   evaluates: wholly *)

module Random = Stdlib.Random

let () =
  for _ = 1 to 3 do Printf.printf "%d " (Random.int 1000) done;
  Random.init 42;
  let saved = Random.get_state () in
  for _ = 1 to 3 do Printf.printf "%d %b %ld " (Random.bits ()) (Random.bool ()) (Random.int32 1000000l) done;
  print_int (Random.State.bits saved);
  Random.self_init ();
  let first = (Random.bits (), Random.bits ()) in
  Random.self_init ();
  print_string (string_of_bool (first = (Random.bits (), Random.bits ())))
