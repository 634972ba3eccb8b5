(* Snake: A starts a game, and LEFT and RIGHT turn the snake to its own left and right. Each apple
   makes it longer, twenty of them win, and biting itself loses. *)

open Field

type turn = Straight | To_left | To_right
type outcome = Alive | Won | Lost

let goal = 20
let start = cell ~column:2 ~row:3
let first_apple = cell ~column:10 ~row:3
let clockwise = function North -> East | East -> South | South -> West | West -> North
let anticlockwise = function North -> West | West -> South | South -> East | East -> North

let%node rises level ~return:edge =
  edge = level && not (false ->> level)

let%node every instants ~return:tick =
  position = 1 ->> ((position + 1) mod instants);
  tick = (position = 0)

(* Keeps the last press, up to and including an instant at which it is [used]. *)
let%node pending (left, right, used) ~return:turn =
  kept = Straight ->> (if used then Straight else turn);
  turn = if rises left then To_left else if rises right then To_right else kept

let%node steer turn ~return:heading =
  before = East ->> heading;
  heading = (match turn with Straight -> before | To_left -> anticlockwise before | To_right -> clockwise before)

(* One game, at one instant a move. *)
let%node play turn ~return:(head, apple, score, outcome) =
  head = neighbour (start ->> head) (steer turn);
  target = first_apple ->> apple;
  eats = (head = target);
  apple = merge eats (call free_cell (head [@when eats])) (target [@whennot eats]);
  score = (0 ->> score) + Bool.to_int eats;
  outcome = if call blocks head then Lost else if score = goal then Won else Alive

(* The last four outputs are present when [moves] is true. *)
let%node game (left, right, a) ~return:(starts, moves, head, apple, score, outcome) =
  playing = false ->> (starts || (playing && not ends));
  starts = rises a && not playing;
  moves = playing && (every 15 [@reset starts]);
  turn = pending (left, right, moves || starts);
  (head, apple, score, outcome) = play (turn [@when moves]) [@reset starts];
  ends = merge moves (outcome <> Alive) false
