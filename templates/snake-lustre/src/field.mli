(** The field, whose opposite edges meet, and the cells that the snake covers. *)

type heading = North | East | South | West

val columns : int
val rows : int

val cell : column:int -> row:int -> int
val neighbour : int -> heading -> int

(** {1 The snake}

    Nodes only look at it. It moves between instants, so their order of evaluation cannot matter. *)

val length : unit -> int

val blocks : int -> bool
(** Whether the snake will still cover that cell once its tail has moved on. *)

val free_cell : int -> int
(** A random cell, other than this one and the snake's. *)

val clear : unit -> unit
val add_head : int -> unit

val remove_tail : unit -> int
(** Gives the cell that is freed. *)
