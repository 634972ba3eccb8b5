(** The board's console, which [stdin] and [stdout] share: 8 data bits, no parity, one stop
    bit, at [console-baud]. Bytes pass unchanged.

    Each direction has a queue of [serial-buffer] bytes, 32 by default. A write waits only
    when its queue is full; input that overflows its queue is lost. *)

val init : unit -> unit
(** Does nothing: the port starts with any program that uses it. *)

(** In bauds. They are constructors because most exceed a 15-bit integer. *)
type speed =
  | B1200 | B2400 | B4800 | B9600 | B19200 | B38400 | B57600 | B115200
  | B250000 | B500000 | B1000000

val set_speed : speed -> unit
(** Sends what is queued, then changes speed.

    @raise Invalid_argument if the board's clock cannot make it within 4 %. *)

(** {1 Output} *)

external write : char -> unit = "om_serial_write"
val write_string : string -> unit
val write_int : int -> unit

external flush : unit -> unit = "om_serial_flush"
(** Waits until the last byte has left. *)

(** {1 Input} *)

external available : unit -> int = "om_serial_available"
(** How many bytes can be read without waiting. *)

val read : unit -> char
(** Sleeps until a byte comes. Callbacks run meanwhile. *)

val read_string : unit -> string
(** Reads up to a line feed, a carriage return or a zero byte, which it drops. A line feed
    straight after the carriage return that ended the previous string is dropped too. *)

val set_callback : (char -> unit) -> unit
(** Gives each byte received to the function; {!Interrupt} says when. *)

val remove_callback : unit -> unit
