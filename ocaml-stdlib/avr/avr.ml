include Pins
include Basics
include Timers
include Register_names
include Registers
module Serial = Serial
module MCUConnection = MCUConnection
module Circuits = Circuits
