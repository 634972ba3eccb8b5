(** What every display can do. *)

module type S = sig
  val init : unit -> unit
  (** Runs the part's start-up sequence, and leaves it blank. *)

  val print_int : int -> unit

  val print_string : string -> unit
  (** At the cursor. Text goes on to the next line at ['\n'] or at the right edge, and from
      the last line to the first. *)

  val print_newline : unit -> unit

  val print_image : bool list list -> unit
  (** Draws rows of pixels, top row first, at the cursor, and moves the cursor past them. *)

  val set_pixel : int -> int -> bool -> unit
  (** [set_pixel x y on], from the top left corner. A pixel beyond the edges is ignored. *)

  val clear_screen : unit -> unit
  (** Also brings the cursor to the top left corner. *)
end

module type Text = sig
  include S

  val columns : int
  val lines : int
  val print_char : char -> unit

  val set_cursor : int -> int -> unit
  (** [set_cursor column line], in characters from 0.

      @raise Invalid_argument beyond the edges. *)
end
