(** The rules of Snake. They know nothing of the screen or the buttons. *)

val columns : int
val rows : int

val goal : int
(** The apples that win the game. *)

type direction = North | East | South | West

type cell = int
(** [row * columns + column] *)

type content = Empty | Apple | Snake

val content : cell -> content

val is_joined : cell -> direction -> bool
(** Whether the snake goes on from this cell of its body in that direction. *)

val head : unit -> cell
val tail : unit -> cell
val apple : unit -> cell
val heading : unit -> direction
val score : unit -> int

val start : unit -> unit

type outcome = Moved | Ate | Won | Lost

val advance : direction -> outcome
(** Moves the snake by one cell. *)
