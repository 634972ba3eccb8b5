(** [Arduboy.Screen]: the screen with a frame buffer. *)

include Ssd1306.Buffered
