(** The 5 by 5 LEDs.

    From its first use the screen drives the pins [COL1] and so on, some of which are on the
    edge connector, and [LED]. It stays lit when the program has ended. *)

val init : unit -> unit
(** The same as {!clear_screen}. The screen works without it. *)

val clear_screen : unit -> unit

val set_pixel : int -> int -> bool -> unit
(** [set_pixel x y on], from the top left corner. A pixel beyond the edges is ignored. *)

val get_pixel : int -> int -> bool

val print_image : bool list list -> unit
(** Shows rows of pixels, top row first, in place of what was there. *)

(** {1 Text}

    Small letters are shown as capitals. *)

val print_char : char -> unit
(** Shows one character, still. *)

val print_string : string -> unit
(** Scrolls the text from right to left, and returns when it has left the screen. Callbacks run
    meanwhile. *)

val print_int : int -> unit

val print_newline : unit -> unit
(** Clears the screen. *)

val set_scroll_time : int -> unit
(** The milliseconds for which text stays in each column; 120 at first.

    @raise Invalid_argument unless it is positive. *)
