(* Atomic references.
   boards: host arduino-mega
   evaluates: wholly *)

let show n = print_int n; print_char ' '
let counter = Atomic.make 0

let () =
  for i = 1 to 3 do Atomic.incr counter; show (Atomic.fetch_and_add counter (-10 * i)) done;
  show (Atomic.get counter);
  let first = [ Atomic.get counter ] in
  let cell = Atomic.make first in
  List.iter (fun seen -> show (Bool.to_int (Atomic.compare_and_set cell seen [ 2 ]))) [ List.map Fun.id first; first; first ];
  List.iter show (Atomic.exchange cell [ 3 ]);
  List.iter show (Atomic.get cell)
