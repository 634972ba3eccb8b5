(** The generator that allocates nothing during an instant: a record [f_state] with a field
    [f_out_x] for each output, and [f_alloc ()], [f_step state a b] and [f_reset state]. *)

include Generator.S
