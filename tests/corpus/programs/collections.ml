(* List, Map, Set, Queue, Stack and Buffer.
   boards: host arduino-mega *)

module Ints = Set.Make (Int)
module Words = Map.Make (String)

let print list = List.iter (fun n -> print_int n; print_char ' ') list; print_newline ()
let numbers = List.init 30 (fun i -> i * 37 mod 23)

let () =
  List.iter print [ List.sort compare numbers; List.sort_uniq (fun a b -> b - a) numbers; List.filter (fun n -> n > 15) numbers ];
  let evens, odds = List.partition (fun n -> n land 1 = 0) numbers in
  let a = Ints.of_list evens and b = Ints.of_list (List.map (( * ) 2) odds) in
  List.iter (fun s -> print (Ints.elements s)) [ Ints.union a b; Ints.inter a b; Ints.diff a b; Ints.remove 4 a ];
  let count map word = Words.update word (function None -> Some 1 | Some n -> Some (n + 1)) map in
  let text = Buffer.create 1 in
  String.split_on_char ' ' "the cat and the dog and the bird"
  |> List.fold_left count Words.empty
  |> Words.iter (fun word n -> Buffer.add_string text word; Buffer.add_char text ':'; Buffer.add_string text (string_of_int n));
  Buffer.truncate text (Buffer.length text - 1);
  Buffer.add_substitute text String.uppercase_ascii " $x and $(yz)";
  Buffer.output_buffer stdout text;
  let queue = Queue.create () and stack = Stack.create () in
  List.iter (fun n -> Queue.add n queue; if n > 10 then Stack.push (Queue.take queue) stack) numbers;
  print (List.of_seq (Queue.to_seq queue));
  print (List.of_seq (Stack.to_seq stack))
