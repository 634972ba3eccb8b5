(* Raising, re-raising, nested handlers, and the exceptions of the runtime.
   boards: host arduino-mega *)

exception Plain
exception Carrying of int * string
exception Alias = Plain

let describe = function
  | Plain -> "plain"
  | Carrying (n, s) -> s ^ string_of_int n
  | Division_by_zero -> "division"
  | Invalid_argument s -> "invalid " ^ s
  | Failure s -> "failure " ^ s
  | Not_found -> "not found"
  | Match_failure (_, line, column) -> "match " ^ string_of_int line ^ ":" ^ string_of_int column
  | Assert_failure (_, line, _) -> "assert " ^ string_of_int line
  | _ -> "other"

let attempt f = print_endline (match f 0 with n -> string_of_int n | exception e -> describe e)
let rec dive n = if n = 0 then raise (Carrying (7, "deep")) else 1 + try dive (n - 1) with Plain -> 0

let local () =
  let exception Mine in
  ((fun () -> raise Mine), fun f -> try f () with Mine -> 1)

let progress zero =
  let step = ref 0 in
  (try step := 1; step := !step + (10 / zero); step := 3 with Division_by_zero -> step := !step + 20);
  !step

let () =
  List.iter attempt
    [ (fun _ -> raise Alias); (fun _ -> dive 10); (fun z -> 1 / z); (fun z -> 1 mod z); progress;
      (fun z -> [| 1 |].(z + 1)); (fun z -> [| 1 |].(z - 1)); (fun z -> [||].(z));
      (fun z -> (Array.make 2 0).(z + 2) <- 1; 0); (fun z -> Char.code "ab".[z + 2]); (fun z -> Char.code "ab".[z - 1]);
      (fun z -> Bytes.set (Bytes.create 3) (z + 3) 'x'; 0); (fun _ -> List.assoc 1 []); (fun _ -> List.hd []);
      (fun z -> assert (z > 0); 1); (function[@warning "-8"] 1 -> 1);
      (fun _ -> try try raise Plain with Not_found -> 1 with Plain -> 2);
      (fun _ -> try raise Plain with Plain -> raise_notrace Not_found);
      (fun z -> match z with 0 -> raise Plain | n -> n | exception Plain -> 5);
      (fun _ -> Fun.protect ~finally:(fun () -> print_string "finally ") (fun () -> failwith "inner"));
      (fun _ -> let throw, catch = local () in catch throw);
      (fun _ -> let throw, _ = local () and _, catch = local () in catch throw) ]
