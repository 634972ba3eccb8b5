(* Functors applied at build time and at run time, and first-class modules.
   boards: host arduino-uno arduino-mega *)

module type MONOID = sig type t val zero : t val add : t -> t -> t val of_int : int -> t val print : t -> unit end

module Sum = struct type t = int let unused = "dropped" let zero = 0 let add = ( + ) let of_int n = n let print = print_int end
module Text = struct type t = string let print = print_string let of_int = string_of_int let add = ( ^ ) let zero = "" end

module Pair (A : MONOID) (B : MONOID) = struct
  type t = A.t * B.t
  let zero = (A.zero, B.zero)
  let add (a, b) (c, d) = (A.add a c, B.add b d)
  let of_int n = (A.of_int n, B.of_int n)
  let print (a, b) = A.print a; print_char '/'; B.print b
end

module Fold (M : MONOID) = struct
  include M
  let () = print_string "applied "
  let total list = List.fold_left (fun sum n -> add sum (of_int n)) zero list
end

module Counter () = struct let n = ref 0 let next () = incr n; !n end
module First = Counter ()
module Second = Counter ()

let modulo k : (module MONOID) = (module struct include Sum let add a b = (a + b) mod k end)

let () =
  List.iter
    (fun (module M : MONOID) ->
      let module F = Fold (Pair (M) (Sum)) in
      F.print (F.total [ First.next (); First.next (); Second.next () ]);
      print_newline ())
    [ (module Sum); (module Text); modulo 5; (module Pair (Text) (Text)) ]
