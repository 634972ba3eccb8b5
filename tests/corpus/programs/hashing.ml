(* Hashtbl.hash gives ocamlrun's numbers, as far as 15 bits can show them.
   boards: host arduino-mega
   evaluates: wholly *)

type tree = Leaf | Node of tree * int * tree

let show n = print_int (n land 0x3FFF); print_char ' '
let hash x = show (Hashtbl.hash x); show (Hashtbl.seeded_hash (-77) x); show (Hashtbl.hash_param 3 5 x); show (Hashtbl.hash_param 60 300 x)
let rec full depth = if depth = 0 then Leaf else let t = full (depth - 1) in Node (t, depth, t)
let rec ones = 1 :: ones

let () =
  List.iter hash [ 0; 1; -1; 16383; -16384 ];
  List.iter hash [ ""; "a"; "ab"; "abc"; "abcd"; "abcde"; "\255\254\253\252\251\250\249" ];
  List.iter hash [ []; [ 1 ]; List.init 30 Fun.id; ones ];
  List.iter hash [ Leaf; full 1; full 3; full 9 ];
  List.iter hash [ [||]; [| Some "x"; None |]; Array.make 130 None; Array.make 130 (Some "") ];
  List.iter hash [ (1l, -1L, 5n); (-70000l, 0x1234_5678_9ABCL, -5n) ];
  List.iter hash [ Not_found; Failure "x" ];
  let forced = lazy (string_of_int 5) in
  ignore (Lazy.force forced);
  hash forced;
  hash nan
