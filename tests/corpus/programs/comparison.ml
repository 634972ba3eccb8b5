(* Polymorphic comparison of every pair from lists of like values.
   boards: host arduino-mega
   evaluates: wholly *)

type t = A | B | C of int | D of t * t | E of string * t list

let flag b = print_char (if b then 't' else 'f')

let table values =
  List.iter
    (fun a ->
      List.iter (fun b -> print_int (compare a b); List.iter flag [ a = b; a <> b; a < b; a <= b; a > b; a >= b ]) values;
      print_newline ())
    values

let rec countdown n list = if n = 0 then list else countdown (n - 1) (n :: list)
let refused f = print_endline (try string_of_bool (f ()) with Invalid_argument s -> s)

let () =
  table [ min_int; -1; 0; max_int ];
  table [ A; B; C 0; C (-1); D (A, B); D (D (A, B), A); D (D (A, B), B); E ("x", [ A ]); E ("x", [ A; B ]); E ("", []) ];
  table [ [||]; [| 2 |]; [| 1; 1 |]; [| 1; 2 |] ];
  table [ "b"; "ab"; ""; "abc" ];
  table [ (0l, 1L); (-1l, 0L); (0l, -1L); (0l, 0x1_0000_0000L); (0l, 0xFFFF_FFFFL); (0x8000l, 0L); (0x10000l, 0L) ];
  table [ Some 1n; Some (-1n); None ];
  let forced n = let l = lazy (n + 1) in ignore (Lazy.force l); l in
  table [ forced 1; Lazy.from_val 2; forced 2 ];
  let first = object end in
  table [ first; object end ];
  List.iter refused
    [ (fun () -> succ = succ); (fun () -> compare (1, flag) (1, flag) = 0); (fun () -> (1, succ) < (2, pred));
      (fun () -> compare [ abs ] [ lnot ] = 0); (fun () -> Not_found = Not_found); (fun () -> Failure "a" = Failure "b");
      (fun () -> Exit = Not_found); (fun () -> countdown 250 [] = countdown 250 []) ]
