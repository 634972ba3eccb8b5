(** Messages to every micro:bit in range that has the same channel and group. Nothing tells the
    sender whether one arrived, and nothing is encrypted. The packets are this library's own. *)

val init : ?channel:int -> ?group:int -> unit -> unit
(** Starts to listen, at 2,400 + [channel] MHz. The defaults, which the first use of another
    function takes, are channel 7 and group 0.

    @raise Invalid_argument unless [channel] is from 0 to 83 and [group] from 0 to 255. *)

val max_length : int
(** 32 bytes. *)

val send : string -> unit
(** @raise Invalid_argument beyond {!max_length}. *)

val recv_opt : unit -> string option
(** The oldest message received. Four are kept, and later ones are lost. *)

val recv : unit -> string
(** The same, with [""] for none. It does not wait. *)
