(** The SPI bus on [SCK], [MOSI] and [MISO]. Bytes are integers from 0 to 255.

    {!Circuits.MakeSPIMaster} adds a chip-select pin. *)

(** The clock idles low in modes 0 and 1; data is sampled on its first edge in modes 0 and 2. *)
type mode = Mode0 | Mode1 | Mode2 | Mode3

type order = Msb_first | Lsb_first

val init : ?khz:int -> ?mode:mode -> ?order:order -> unit -> unit
(** Becomes the master, with the fastest clock of at most [khz], or else the slowest that the
    chip has. The defaults are 1,000 kHz, [Mode0] and [Msb_first]. [SS] becomes an output,
    high unless it was one already. *)

external transfer : int -> int = "om_spi_transfer"
(** Sends a byte, and returns the one that came in meanwhile. Without {!init}, it uses the
    defaults. *)

val write : int -> unit
val write_string : string -> unit

external stop : unit -> unit = "om_spi_stop"
(** Gives the pins back. *)

(** The other role: a master selects this board by pulling [SS] low. *)
module Slave : sig
  val init : ?mode:mode -> ?order:order -> unit -> unit

  external set_reply : int -> unit = "om_spi_slave_reply"
  (** The byte that the master receives in each transfer from now on; 0 at first. *)

  val read_opt : unit -> int option
  (** The oldest byte received. Up to [serial-buffer] of them are kept. *)

  val read : unit -> int
  (** Sleeps until a byte comes. Callbacks run meanwhile. *)
end
