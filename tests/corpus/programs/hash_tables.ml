(* Hashtbl, which grows and iterates in ocamlrun's order.
   boards: host arduino-mega *)

module Names = Hashtbl.Make (struct
  type t = string
  let equal a b = String.lowercase_ascii a = String.lowercase_ascii b
  let hash s = Hashtbl.hash (String.lowercase_ascii s)
end)

let () =
  let squares = Hashtbl.create 1 in
  for i = 1 to 70 do Hashtbl.add squares (i mod 50) (i * i) done;
  for i = 1 to 30 do Hashtbl.remove squares (i * 2) done;
  Hashtbl.replace squares 7 0;
  Hashtbl.filter_map_inplace (fun k v -> if k mod 5 = 0 then None else Some (v + 1)) squares;
  Hashtbl.iter (fun k v -> Printf.printf "%d=%d " k v) squares;
  Printf.printf "%d %b %d\n" (Hashtbl.length squares) (Hashtbl.mem squares 40) (List.length (Hashtbl.find_all squares 3));
  Hashtbl.reset squares;
  let names = Names.create 4 in
  List.iteri (fun i name -> Names.replace names name i) [ "Ada"; "ADA"; "Grace"; "Edsger" ];
  Seq.iter (fun (name, n) -> Printf.printf "%d %s\n" n name) (Names.to_seq names);
  let pairs = Hashtbl.of_seq (List.to_seq [ ((1, "a"), 'x'); ((2, "b"), 'y') ]) in
  print_char (Lazy.force (lazy (Hashtbl.find pairs (2, "b"))));
  try print_char (Hashtbl.find pairs (2, "a")) with Not_found -> print_endline " absent"
