(* Search trees built and dropped many times over in a small heap.
   boards: host arduino-uno arduino-mega
   heap: 700 *)

type tree = Leaf | Node of tree * int * tree

let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, y, r) as t -> if x < y then Node (insert x l, y, r) else if x > y then Node (l, y, insert x r) else t

let rec checksum total = function Leaf -> total | Node (l, x, r) -> checksum (((checksum total l * 7) + x) mod 1009) r
let seed = ref 1
let random () = seed := ((!seed * 13) + 7) mod 1021; !seed
let rec build n t = if n = 0 then t else build (n - 1) (insert (random ()) t)

let () =
  let old = ref Leaf in
  for round = 1 to 24 do
    let t = build 25 Leaf in
    if round mod 5 = 0 then old := t;
    print_int (checksum (checksum 0 !old) t);
    print_char ' '
  done
