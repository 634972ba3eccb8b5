exception Custom of int * string

external add : int -> int -> int = "stub_add"
external sum7 : int -> int -> int -> int -> int -> int -> int -> int = "stub_sum7" "unused"
external shout : string -> string = "stub_shout"
external range : int -> (int * string) list = "stub_range"
external halve : float -> float = "stub_halve"
external widen : int32 -> int64 = "stub_widen"
external fill : bytes -> int array -> unit = "stub_fill"
external fail : int -> unit = "stub_fail"
external map : ('a -> 'b) -> 'a array -> 'b array = "stub_map"
external fold3 : (int -> string -> int -> string) -> string = "stub_fold3"
external attempt : (unit -> int) -> (int, exn) result = "stub_attempt"
external keep : string -> unit = "stub_keep"
external kept : unit -> string = "stub_kept"
external greet : string -> string = "stub_greet"

let line = print_endline
let number n = line (string_of_int n)
let churn () = ignore (Sys.opaque_identity (List.init 40 string_of_int))

let () =
  Callback.register "greeting" (fun name -> "hello " ^ name);
  Callback.register_exception "custom" (Custom (0, ""));
  number (add 40 2);
  number (sum7 1 2 3 4 5 6 7);
  line (shout "a constant");
  List.iter (fun (n, text) -> line (string_of_int n ^ text)) (range 3);
  number (int_of_float (halve (-9.) *. 2.));
  line (Int64.to_string (widen (-5l)));
  let bytes = Bytes.make 3 '.' and array = [| 0; 0 |] in
  fill bytes array;
  line (Bytes.to_string bytes ^ string_of_int array.(1));
  for kind = 0 to 4 do
    try fail kind with
    | Failure text | Invalid_argument text -> line text
    | Not_found -> line "not found"
    | Exit -> line "impossible"
    | Custom (n, text) -> line (string_of_int n ^ text)
    | Division_by_zero -> line "zero"
  done;
  Array.iter line (map (fun n -> churn (); String.make n 'x') [| 1; 2; 3 |]);
  number (map (fun row -> (map succ row).(1)) [| [| 1; 2 |] |]).(0);
  (try ignore (map (fun _ -> raise Exit) [| 1 |]) with Exit -> line "through C");
  line (fold3 (fun a -> churn (); fun text b -> string_of_int a ^ text ^ string_of_int b));
  List.iter
    (fun f -> match attempt f with Ok n -> number n | Error e -> line (if e = Exit then "caught" else "?"))
    [ (fun () -> 5); (fun () -> raise Exit) ];
  keep (String.make 4 'k');
  churn ();
  line (kept ());
  line (greet "once");
  churn ();
  line (greet "twice")
