(** The names that every program for an AVR has open, for those that say [open Avr] or
    [Avr.delay]: {!Pins}, {!Basics}, {!Timers}, {!Register_names} and {!Registers}. *)

(**/**)

include module type of struct include Pins end
include module type of struct include Basics end
include module type of struct include Timers end
include module type of struct include Register_names end
include module type of struct include Registers end

module Serial = Serial
module MCUConnection = MCUConnection
module Circuits = Circuits
