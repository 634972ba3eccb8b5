(* [let rec] over data, and over data mixed with closures.
   boards: host arduino-uno arduino-mega *)

type state = { name : char; next : state; action : int -> int }

let show n = print_int n; print_char ' '
let rec print n = function x :: rest when n > 0 -> show x; print (n - 1) rest | _ -> ()
let rec global = 1 :: 2 :: global

let build k =
  let rec ping = k :: pong and pong = -k :: 0 :: ping in
  print 7 ping;
  let rec a = { name = 'a'; next = b; action = (fun n -> if n = 0 then k else b.action (n - 1)) }
  and b = { name = 'b'; next = a; action = step }
  and step n = Char.code a.next.name + a.action n in
  print_char a.next.next.next.name;
  show (a.action 3);
  let rec delayed = let offset = k * 2 in fun n -> if n = 0 then offset else (List.hd table) (n - 1) + 1
  and table = [ delayed ] in
  show (delayed 4);
  let rec curried = let base = k + 1 in fun x y -> if x = 0 then base + y else curried (x - 1) (y + 2) in
  show (curried 3 1)

let () = print 5 global; List.iter build [ 3; 4 ]
