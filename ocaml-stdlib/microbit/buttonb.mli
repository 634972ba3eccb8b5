(** The button marked B. Its pin, [BUTTON_B], is [LOW] while it is held. It works without [init]. *)

include Parts.Button
