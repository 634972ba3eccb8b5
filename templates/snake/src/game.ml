let columns = 16
let rows = 7
let goal = 40

type direction = North | East | South | West
type cell = int
type content = Empty | Apple | Snake
type outcome = Moved | Ate | Won | Lost

let opposite = function North -> South | East -> West | South -> North | West -> East
let offset = function North -> -columns | East -> 1 | South -> columns | West -> -1
let bit = function North -> 1 | East -> 2 | South -> 4 | West -> 8

(* The snake is a chain: each of its cells has a bit for each neighbour that it is joined to.
   So a move touches only the two ends, and nothing is allocated. *)
let joints = Bytes.create (columns * rows)
let joints_of cell = Char.code (Bytes.get joints cell)
let set_joints cell bits = Bytes.set joints cell (Char.unsafe_chr bits)
let is_joined cell direction = joints_of cell land bit direction <> 0

(* Makes or breaks the joint with a neighbour, and returns that neighbour. *)
let flip_joint cell direction =
  let neighbour = cell + offset direction in
  set_joints cell (joints_of cell lxor bit direction);
  set_joints neighbour (joints_of neighbour lxor bit (opposite direction));
  neighbour

type state = {
  mutable head : cell;
  mutable tail : cell;
  mutable apple : cell;
  mutable heading : direction;
  mutable score : int;
}

let game = { head = 0; tail = 0; apple = 0; heading = East; score = 0 }
let content cell = if joints_of cell <> 0 then Snake else if cell = game.apple then Apple else Empty

let rec drop_apple () =
  game.apple <- Random.int (columns * rows);
  if content game.apple = Snake then drop_apple ()

let start () =
  for cell = 0 to (columns * rows) - 1 do
    set_joints cell 0
  done;
  game.tail <- (rows / 2 * columns) + 1;
  game.head <- flip_joint (flip_joint game.tail East) East;
  game.heading <- East;
  game.score <- 0;
  drop_apple ()

let faces_wall = function
  | North -> game.head < columns
  | East -> game.head mod columns = columns - 1
  | South -> game.head >= columns * (rows - 1)
  | West -> game.head mod columns = 0

let pull_tail () =
  let onwards =
    match joints_of game.tail with 1 -> North | 2 -> East | 4 -> South | _ -> West
  in
  game.tail <- flip_joint game.tail onwards

let advance direction =
  game.heading <- direction;
  let next = game.head + offset direction in
  (* The head may take the cell that the tail is leaving. *)
  if faces_wall direction || (content next = Snake && next <> game.tail) then Lost
  else begin
    let eats = next = game.apple in
    if not eats then pull_tail ();
    game.head <- flip_joint game.head direction;
    if not eats then Moved
    else begin
      game.score <- game.score + 1;
      drop_apple ();
      if game.score = goal then Won else Ate
    end
  end

let head () = game.head
let tail () = game.tail
let apple () = game.apple
let heading () = game.heading
let score () = game.score
