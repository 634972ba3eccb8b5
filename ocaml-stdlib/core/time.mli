(** Measuring and scheduling, safely across the wrap of [millis].

    With 16-bit words, integers end at 16,383: [millis ()] turns negative after 16 seconds,
    and comparing two of its results goes wrong. The functions here use only differences,
    which stay right for any span of at most [max_int] milliseconds, whenever it starts.

    {[
      let rec tick due =
        Time.wait_until due;
        digital_toggle LED;
        tick (Time.add due 250)

      let () =
        pin_mode LED OUTPUT;
        tick (Time.now ())
    ]} *)

type t
(** An instant. Do not compare instants with [<] or [compare]: use {!diff}. *)

external now : unit -> t = "om_millis"

external add : t -> int -> t = "%addint"
(** [add t ms] is [ms] milliseconds after [t]. *)

external diff : t -> t -> int = "%subint"
(** [diff later earlier], in milliseconds. *)

val after : int -> t
(** [after ms] is [add (now ()) ms]. *)

val elapsed : t -> int
(** The milliseconds since that instant. *)

val reached : t -> bool
(** Whether that instant has come. *)

val wait_until : t -> unit
(** Sleeps until that instant. Unlike with [delay], the work between two waits does not add
    to a loop's period. *)

external seconds : unit -> int = "om_seconds"
(** The seconds since the start, for longer spans. With 16-bit words it wraps after four and
    a half hours, and differences stay right as above. *)

external micros : unit -> int = "om_micros"
(** The microseconds since the start, in steps of 4 at 16 MHz. With 16-bit words, differences
    are right up to 16 ms. *)
