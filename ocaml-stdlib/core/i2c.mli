(** The I2C bus on [SDA] and [SCL], as its master. Addresses have 7 bits.

    Each function is one transaction, which no callback interrupts, and which frees the bus
    however it ends. An address beyond 0 to 127 raises [Invalid_argument]. *)

exception No_device of int
(** Nothing acknowledged this address. *)

exception Refused of int
(** The device at this address did not acknowledge a byte. *)

exception Timeout
(** A line stayed low for 25 ms. Check the wiring and the pull-up resistors. *)

exception Bus_error
(** Noise, or another master, disturbed the transaction. *)

val init : ?khz:int -> unit -> unit
(** Sets the clock, 100 kHz by default, and turns on the chip's weak pull-ups. The first
    transaction does so if the program has not.

    @raise Invalid_argument unless [khz] is from 1 to 400. *)

val write : int -> string -> unit
(** [write address bytes] *)

val read : int -> int -> string
(** [read address count]

    @raise Invalid_argument unless [count] is positive. *)

val write_read : int -> string -> int -> string
(** [write_read address bytes count] writes, then reads after a repeated start: the way to
    read a device's registers. *)

val probe : int -> bool
(** Whether a device answers at this address. *)
