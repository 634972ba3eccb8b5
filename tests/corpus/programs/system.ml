(* What Sys and Filename say without an operating system. *)

let () =
  List.iter (fun truth -> print_endline (string_of_bool truth))
    [ Sys.int_size = Sys.word_size - 1; Sys.big_endian; Sys.unix; Sys.win32; Sys.backend_type = Sys.Bytecode; Array.length Sys.argv = 1;
      Sys.getenv_opt "NO_SUCH_VARIABLE" = None; Sys.max_string_length >= 1024; Sys.max_array_length >= 1000; !Sys.interactive ];
  List.iter print_endline [ Sys.os_type; Sys.ocaml_version; Filename.concat "a" (Filename.basename "/b/c.ml") ];
  let verbose = ref false and level = ref 0 in
  Arg.parse_argv [| "tool"; "-v"; "-level"; "3"; "file" |] [ ("-v", Set verbose, ""); ("-level", Set_int level, "") ] print_endline "";
  Printf.printf "%b %d\n" !verbose !level
