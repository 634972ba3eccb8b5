(* Recursive modules, with functions, lazy values and a use before the definition.
   boards: host arduino-mega *)

module rec Even : sig val test : int -> bool val limit : int Lazy.t end = struct
  let test n = n = 0 || Odd.test (n - 1)
  let limit = lazy 9
end
and Odd : sig val test : int -> bool module Inner : sig val twice : int -> int end end = struct
  let test n = n <> 0 && Even.test (n - 1)
  module Inner = struct let twice n = n * 2 * Lazy.force Even.limit end
end

module rec Tree : sig type t = Leaf of int | Node of Forest.t val compare : t -> t -> int end = struct
  type t = Leaf of int | Node of Forest.t
  let compare a b = match (a, b) with Node a, Node b -> Forest.compare a b | Leaf a, Leaf b -> a - b | Leaf _, _ -> -1 | _ -> 1
end
and Forest : (Set.S with type elt = Tree.t) = Set.Make (Tree)

let () =
  List.iter (fun n -> print_string (string_of_bool (Even.test n)); print_int (Odd.Inner.twice n)) [ 0; 7; 10 ];
  let node leaves = Tree.Node (Forest.of_list (List.map (fun n -> Tree.Leaf n) leaves)) in
  print_int (Forest.cardinal (Forest.of_list [ node [ 1; 2 ]; node [ 2; 1 ]; node [ 3 ]; Leaf 3 ]));
  try
    let module M = struct
      module rec Early : sig val f : int -> int end = struct let n = Early.f 1 let f x = x + n end
    end in
    print_int (M.Early.f 0)
  with Undefined_recursive_module _ -> print_endline " undefined"
