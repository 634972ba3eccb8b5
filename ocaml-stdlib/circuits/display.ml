module type S = sig
  val init : unit -> unit
  val print_int : int -> unit
  val print_string : string -> unit
  val print_newline : unit -> unit
  val print_image : bool list list -> unit
  val set_pixel : int -> int -> bool -> unit
  val clear_screen : unit -> unit
end

module type Text = sig
  include S

  val columns : int
  val lines : int
  val print_char : char -> unit
  val set_cursor : int -> int -> unit
end
