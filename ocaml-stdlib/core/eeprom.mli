(** Memory that survives a power cut. A byte that was never written reads as 255.

    A place beyond {!size} raises [Invalid_argument], and nothing is written. *)

val size : int
(** In bytes. *)

val read : int -> int

val write : int -> int -> unit
(** [write address byte]. A change takes 3.4 ms and wears the cell, which lasts about 100,000
    of them; writing what a cell already holds does neither.

    @raise Invalid_argument unless [byte] is from 0 to 255. *)

val read_string : int -> int -> string
(** [read_string address length] *)

val write_string : int -> string -> unit
