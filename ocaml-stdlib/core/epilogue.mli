(** Runs {!Ending.hook}. Unlike [at_exit], [exit] and uncaught exceptions skip it. *)
