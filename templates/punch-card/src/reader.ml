(* A card has two rows. Each hole of the upper one marks a bit, and the bit is 1 if the lower row
   has a hole there too. Eight bits make a byte, from the most significant. *)

(* In instants: two seconds. *)
let patience = 1000

let%node rises level ~return:edge =
  edge = (false --> (level && not (pre level)))

(* True once nothing has happened for [patience] instants. *)
let%node stalled event ~return:too_long =
  quiet = if event then 0 else Int.min patience ((0 ->> quiet) + 1);
  too_long = (quiet = patience)

(* Runs once a bit. *)
let%node collect bit ~return:(full, bits) =
  position = 0 ->> ((position + 1) mod 8);
  bits = (((0 ->> bits) lsl 1) lor Bool.to_int bit) land 0xFF;
  full = (position = 7)

(* [byte] is present when [ready] is true. A card that is pulled back half-way is forgotten. *)
let%node reader (upper, lower) ~return:(ready, byte) =
  mark = rises upper;
  (full, bits) = collect (lower [@when mark]) [@reset stalled mark];
  ready = merge mark full false;
  byte = (merge mark bits 0) [@when ready]
