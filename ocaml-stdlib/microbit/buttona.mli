(** The button marked A. Its pin, [BUTTON_A], is [LOW] while it is held. It works without [init]. *)

include Parts.Button
