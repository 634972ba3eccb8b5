(** The loop that runs a synchronous program: [period-ms] under [[lustre]] in Board.toml. *)

val every : int -> (unit -> unit) -> 'a
(** [every ms instant] calls [instant] for ever, [ms] milliseconds apart, and sleeps in between.
    The calls are due at whole periods from the first, so they do not drift.

    An instant that is still running when the next is due is an overrun. The next one then starts
    at once, and any other that fell due meanwhile is dropped.

    @raise Invalid_argument unless [ms] is positive. *)

val overruns : unit -> int
(** How many instants have overrun so far, up to [max_int]. *)
