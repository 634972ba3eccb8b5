(* Structures far deeper than the stack survive collections, whichever field they hang by.
   boards: host arduino-mega
   heap: 3400
   stack: 80 *)

type chain = End | Left of chain * int | Right of int * chain

let rec build n chain = if n = 0 then chain else build (n - 1) (if n mod 7 < 4 then Left (chain, n) else Right (n, chain))
let rec total sum = function End -> sum | Left (rest, n) | Right (n, rest) -> total (((sum * 3) + n) mod 4001) rest

let () =
  for round = 1 to 4 do
    let chain = build (400 + round) End in
    Gc.full_major ();
    print_int (total 0 chain);
    print_char ' '
  done
