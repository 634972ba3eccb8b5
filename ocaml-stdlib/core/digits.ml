(* On the negative side, which has room for [min_int]. *)
let rec iter_negated f n =
  if n <= -10 then iter_negated f (n / 10);
  f (Char.unsafe_chr (Char.code '0' - (n mod 10)))

let iter f n =
  if n < 0 then f '-';
  iter_negated f (if n < 0 then n else -n)
