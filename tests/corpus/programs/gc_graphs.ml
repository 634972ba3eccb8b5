(* A random graph of every kind of block, with cycles and sharing, rewired while it is
   collected. The roots are a global that exists at build time.
   boards: host arduino-mega
   heap: 2400 *)

type node =
  | Empty
  | Text of string
  | Link of { mutable next : node; id : int }
  | Fan of node array
  | Code of (int -> int)
  | Wide of int32
  | Later of int Lazy.t

let seed = ref 5
let random bound = seed := ((!seed * 11) + 17) mod 1399; !seed mod bound
let roots = Array.make 12 Empty
let any () = roots.(random 12)
let constant = Fan [| Text "in flash"; Fan [||] |]

let rec weigh depth node =
  if depth = 0 then 1
  else
    match node with
    | Empty -> 2
    | Text s -> String.fold_left (fun sum c -> (sum + Char.code c) mod 211) 0 s
    | Link l -> l.id + weigh (depth - 1) l.next
    | Fan nodes -> Array.fold_left (fun sum n -> (sum + weigh (depth - 1) n) mod 509) 3 nodes
    | Code f -> f depth
    | Wide n -> Int32.to_int (Int32.shift_right n 24)
    | Later n -> Lazy.force n

let make step =
  match random 9 with
  | 0 -> Text (String.init (random 9) (fun i -> Char.chr ((i + step) land 255)))
  | 1 -> Link { next = any (); id = step land 63 }
  | 2 -> Fan (Array.init (random 3) (fun _ -> any ()))
  | 3 ->
      let name = string_of_int step in
      let rec even n = if n = 0 then String.length name else odd (n - 1) and odd n = if n = 0 then step land 7 else even (n - 1) in
      Code (if step land 1 = 0 then even else odd)
  | 4 -> Wide (Int32.shift_left (Int32.of_int step) 22)
  | 5 -> let cell = ref step in Later (lazy (!cell land 31))
  | 6 -> constant
  | 7 -> let rec self = Link { next = self; id = 9 } in self
  | _ -> Empty

let () =
  for step = 1 to 900 do
    let node = make step in
    roots.(random 12) <- node;
    (match any () with
    | Link l -> l.next <- any ()
    | Fan nodes as fan when fan != constant && Array.length nodes > 0 -> nodes.(0) <- any ()
    | _ -> ());
    if step mod 50 = 0 then (print_int (weigh 4 (Fan roots)); print_char ' ')
  done
