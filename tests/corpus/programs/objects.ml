(* Classes, inheritance, virtual and private methods, initialisers and copies.
   boards: host arduino-mega *)

let show n = print_int n; print_char ' '

class virtual shape name = object (self)
  val mutable moves = 0
  method virtual area : int
  method private label = name ^ ":"
  method move = moves <- moves + 1
  method describe = print_string self#label; show self#area; show moves
  initializer print_string ("new " ^ name ^ " ")
end

class rectangle w h = object
  inherit shape "rectangle"
  val width = w
  method area = width * h
  method widen k = {<width = width * k>}
end

class coloured (colour : string) = object method colour = colour end

class square side = object (self)
  inherit rectangle side side as super
  inherit coloured "red"
  method! describe = print_string self#colour; super#describe
end

class ['a] stack = object
  val mutable items : 'a list = []
  method push x = items <- x :: items
  method fold : 'b. ('b -> 'a -> 'b) -> 'b -> 'b = fun f start -> List.fold_left f start items
end

let counter step = object val mutable n = 0 method next = n <- n + step; n method area = n end

let () =
  let s = new square 3 in
  let wide = s#widen 2 and twin = Oo.copy s in
  s#move;
  List.iter (fun (x : shape) -> x#move; x#describe) [ (s :> shape); (wide :> shape); (twin :> shape); (new rectangle 2 5 :> shape) ];
  let numbers = new stack and c = counter 5 in
  for _ = 1 to 3 do numbers#push c#next done;
  show (numbers#fold ( + ) 0);
  List.iter (fun x -> show x#area) [ (c :> < area : int >); (s :> < area : int >); object method area = -1 end ];
  List.iter (fun b -> show (Bool.to_int b)) [ s = twin; s = s; Oo.id s <> Oo.id twin ]
