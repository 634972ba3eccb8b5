(** The chip's 8-bit registers, under the names of its data sheet. Every program for an AVR
    has this module open.

    A register takes its own bits, and [BIT0] to [BIT7]: [set_bit SPCR MSTR] is fine, and
    [set_bit SPCR SPIF] is a type error. A port's three registers share [PB0], [PB1] and so on.

    The library keeps timer 0 and [GPIOR0] for itself. Enabling an interrupt that it has no
    handler for restarts the program. *)

open Register_names

val read_register : 'a register -> int

val write_register : 'a register -> int -> unit
(** Writes the low eight bits. Write the high half of a 16-bit register first, and read it last. *)

val read_bit : 'a register -> 'a bit -> bool

val set_bit : 'a register -> 'a bit -> unit
(** No interrupt comes between the read and the write. In [PINx], [TIFRn], [PCIFR] and [EIFR],
    where writing a one toggles a pin or clears a flag, it acts on that bit alone. *)

val clear_bit : 'a register -> 'a bit -> unit
