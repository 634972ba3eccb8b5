(* Printexc, and extensible variants. *)

exception Fields of int * string * int list
module Inner = struct exception Nested of bool end
type message = ..
type message += Ping | Data of int
type message += Pong

let name = function Ping -> "ping" | Data n -> string_of_int n | _ -> "unknown"

let () =
  Printexc.record_backtrace false;
  List.iter
    (fun e -> print_endline (Printexc.to_string e))
    [ Not_found; Failure "a \"b\""; Fields (-3, "x", [ 1 ]); Inner.Nested true; Out_of_memory; Stack_overflow; Exit;
      Assert_failure ("f.ml", 1, 2); Sys_error "e"; End_of_file ];
  Printexc.register_printer (function Fields (n, _, _) -> Some (string_of_int n) | _ -> None);
  print_endline (Printexc.to_string (Fields (8, "", [])));
  print_endline (Printexc.exn_slot_name (Inner.Nested false));
  (try try raise Exit with e -> Printexc.raise_with_backtrace e (Printexc.get_raw_backtrace ())
   with Exit -> print_endline "raised again");
  print_endline (string_of_bool (Printexc.backtrace_status ()));
  List.iter (fun m -> print_endline (name m)) [ Ping; Data 4; Pong ];
  print_endline (Obj.Extension_constructor.(name (of_val (Data 1))))
