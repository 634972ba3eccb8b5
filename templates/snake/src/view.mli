(** Draws the game without a frame buffer: a cell is 8 by 8 pixels, which the screen takes as
    8 bytes. The top line of the screen is the score's. *)

val draw_cell : Game.cell -> unit
val draw_field : unit -> unit
val draw_score : best:int -> unit

val draw_message : line:int -> string -> unit
(** Centred, over the field. *)
