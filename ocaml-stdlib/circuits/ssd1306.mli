(** OLED screens of 128 by 64 pixels with an SSD1306 controller.

    The controller's memory is 8 pages of 128 columns. A column of a page is one byte, with
    its top pixel in bit 0. Text is 21 characters by 8 lines, one line to a page. *)

(** {1 Wiring} *)

module type Bus = sig
  val init : unit -> unit
  (** Prepares the wires, and resets the controller if one of them can. *)

  val start : data:bool -> unit
  (** Begins a run of commands, or of columns. *)

  val send : int -> unit
  val finish : unit -> unit
end

module type SPIConnection = sig
  include MCUConnection.S

  val csPin : [ `DWRITE ] pin
  val dcPin : [ `DWRITE ] pin
  val resetPin : [ `DWRITE ] pin
end

(** Four-wire SPI, at up to 8 MHz. *)
module SPIBus (_ : SPIConnection) : Bus

module I2CBus (_ : Buses.I2C) : Bus

(** {1 Without a frame buffer} *)

module type Direct = sig
  val width : int
  val height : int
  val columns : int
  val lines : int
  val init : unit -> unit
  val clear_screen : unit -> unit

  val draw : x:int -> page:int -> width:int -> (int -> int) -> unit
  (** [draw ~x ~page ~width column] replaces [width] columns of a page with [column 0],
      [column 1] and so on. What lies beyond the edges is left out. *)

  val draw_bitmap : x:int -> page:int -> string -> unit
  (** One column for each byte of the string. *)

  val set_cursor : int -> int -> unit
  val print_char : char -> unit
  val print_string : string -> unit
  val print_int : int -> unit
  val print_newline : unit -> unit

  val set_contrast : int -> unit
  (** From 0 to 255. A value beyond either end counts as that end. *)

  val set_inverted : bool -> unit

  val set_power : bool -> unit
  (** A screen that is off keeps its picture, and draws almost no current. *)
end

(** Text and whole bytes, straight to the controller: a few words of RAM. The text functions
    are those of {!Display.Text}. *)
module MakeDirect (_ : Bus) : Direct

(** {1 With a frame buffer} *)

module type Buffered = sig
  include Direct
  include Display.Text

  val get_pixel : int -> int -> bool

  val fill_rect : x:int -> y:int -> width:int -> height:int -> bool -> unit

  val draw_line : int -> int -> int -> int -> bool -> unit
  (** [draw_line x0 y0 x1 y1 on], both ends included. *)

  val batch : (unit -> unit) -> unit
  (** Drawing shows at once, except inside [batch f]: there it only changes the buffer, which
      is sent whole when [f] ends. That is how to animate without flicker. *)
end

(** Single pixels too, for 1,024 bytes of RAM. *)
module MakeBuffered (_ : Bus) : Buffered

(** [MakeBuffered] on I2C:

    {[
      module Screen = MakeSSD1306 (I2C (struct let address = 0x3C end))
    ]} *)
module MakeSSD1306 (_ : Buses.I2C) : Buffered

(** [MakeBuffered] on SPI. *)
module MakeSSD1306SPI (_ : SPIConnection) : Buffered
