(* The parts of Obj that libraries use.
   boards: host arduino-mega
   evaluates: wholly *)

type t = A of int | B of int * string

let show n = print_int n; print_char ' '

let () =
  List.iter (fun x -> show (Obj.tag x); show (Bool.to_int (Obj.is_int x)))
    Obj.[ repr 1; repr (A 1); repr (B (1, "")); repr "s"; repr show; repr 1l; repr 1L; repr 1n; repr [||]; repr Exit; repr (lazy (show 0)) ];
  List.iter
    (fun (tag, size) ->
      let block = Obj.new_block tag size in
      for i = 0 to size - 1 do Obj.set_field block i (Obj.repr (string_of_int i)) done;
      let copy = Obj.dup block in
      if size > 0 then (Obj.set_field block 0 (Obj.repr "changed"); print_string (Obj.obj (Obj.field copy 0)));
      show (Obj.tag copy); show (Obj.size copy))
    [ (0, 0); (0, 3); (5, 1); (127, 2); (0, 130) ];
  List.iter (fun (tag, size) -> try show (Obj.size (Obj.new_block tag size)) with Invalid_argument _ -> show (-1)) [ (252, 0); (255, 1) ];
  (match (Obj.obj (Obj.with_tag 1 (Obj.repr (7, "seven"))) : t) with B (n, s) -> show n; print_string s | A _ -> ());
  List.iter (fun s -> let b : bytes = Obj.obj (Obj.dup (Obj.repr s)) in Bytes.set b 0 'X'; print_bytes b; print_string s) [ "a"; "copied" ]
