(** The printable ASCII characters, 5 pixels wide and 8 high with their descenders. *)

val advance : int
(** The columns that a character takes, its gap included. *)

val column : char -> int -> int
(** [column char x] is a column of pixels, the top one in bit 0, for [x] below {!advance}.
    Any other character is drawn as a box. *)
