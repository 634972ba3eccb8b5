(* Debian's ocamlgraph: functors over functors, for shortest paths.
   packages: ocamlgraph
   words: 32 64
   boards: host arduino-mega
   heap: 3000 *)

module Vertex = struct include Char let hash = Char.code end
module Distance = struct include Int let default = 0 end
module Roads = Graph.Persistent.Digraph.ConcreteLabeled (Vertex) (Distance)
module Paths = Graph.Path.Dijkstra (Roads) (struct include Int type edge = Roads.E.t let weight = Roads.E.label end)

let () =
  let roads =
    List.fold_left Roads.add_edge_e Roads.empty
      [ ('a', 7, 'b'); ('a', 9, 'c'); ('b', 10, 'c'); ('c', 2, 'f'); ('f', 9, 'e'); ('a', 30, 'e'); ('e', 6, 'd'); ('d', 1, 'f') ]
  in
  let path, length = Paths.shortest_path roads 'a' 'd' in
  List.iter (fun road -> print_char (Roads.E.dst road)) path;
  print_int length;
  List.iter print_char (Roads.pred roads 'e')
