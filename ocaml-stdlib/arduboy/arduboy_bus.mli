(** The wires of the Arduboy's screen. *)

include Ssd1306.Bus
