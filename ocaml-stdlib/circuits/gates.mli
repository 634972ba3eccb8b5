(** Wiring sensors to actuators. A button or a clock is a sensor, and an LED is an actuator. *)

module type Sensor = sig
  val is_on : unit -> bool
end

module type Actuator = sig
  val on : unit -> unit
  val off : unit -> unit
end

(** [And] and [Or] always read both sensors, since reading is what keeps a clock or a
    debounced button up to date. *)

module And (_ : Sensor) (_ : Sensor) : Sensor
module Or (_ : Sensor) (_ : Sensor) : Sensor
module Not (_ : Sensor) : Sensor

(** Two actuators as one. [module%multiact All = MultiAct (A) (B) (C)] takes any number. *)
module MultiAct (_ : Actuator) (_ : Actuator) : Actuator

module type Circuit = sig
  val update : unit -> unit
  (** Reads the sensor once, and sets the actuator to match. *)
end

module Connect (_ : Sensor) (_ : Actuator) : Circuit
