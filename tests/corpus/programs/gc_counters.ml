(* Gc's counters move the way that they do under ocamlrun.
   words: 32 64 *)

let kept = ref []
let check name truth = print_string name; print_endline (if truth then " holds" else " FAILS")

let () =
  let before = Gc.minor_words () and first = Gc.stat () in
  for i = 1 to 100 do kept := i :: !kept done;
  check "words" (Gc.minor_words () -. before >= 300.);
  Gc.minor ();
  Gc.compact ();
  let second = Gc.stat () in
  check "live" (second.live_words - first.live_words >= 300 && second.live_blocks - first.live_blocks >= 100);
  check "collections" (second.compactions > first.compactions && second.minor_collections > first.minor_collections);
  check "heap" (second.heap_words >= second.live_words + second.free_words);
  print_int (List.length !kept);
  kept := [];
  Gc.full_major ();
  check "freed" ((Gc.stat ()).live_words < second.live_words - 200);
  print_int (List.length !kept);
  let minor, _, _ = Gc.counters () in
  check "counters" (minor >= before && (Gc.quick_stat ()).minor_words >= before && Gc.allocated_bytes () > 0.);
  Gc.set { (Gc.get ()) with space_overhead = 100 };
  Gc.major ();
  check "control" ((Gc.get ()).minor_heap_size > 0 && Gc.get_minor_free () > 0 && Gc.major_slice 0 = 0)
