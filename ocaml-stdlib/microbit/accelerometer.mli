(** The acceleration along the sensor's own axes, in thousandths of g, from -2,000 to 2,000.
    The first use finds the sensor, an LSM303AGR or the MMA8653 of the early boards.

    Each function raises [I2c.No_device] if neither answers. *)

val init : unit -> unit
(** Starts the sensor, which the first reading would do. *)

val x : unit -> int
val y : unit -> int
val z : unit -> int
