module type Sensor = sig
  val is_on : unit -> bool
end

module type Actuator = sig
  val on : unit -> unit
  val off : unit -> unit
end

module type Circuit = sig
  val update : unit -> unit
end

module And (A : Sensor) (B : Sensor) = struct
  let is_on () =
    let a = A.is_on () in
    B.is_on () && a
end

module Or (A : Sensor) (B : Sensor) = struct
  let is_on () =
    let a = A.is_on () in
    B.is_on () || a
end

module Not (S : Sensor) = struct
  let is_on () = not (S.is_on ())
end

module MultiAct (A : Actuator) (B : Actuator) = struct
  let on () =
    A.on ();
    B.on ()

  let off () =
    A.off ();
    B.off ()
end

module Connect (S : Sensor) (A : Actuator) = struct
  let update () = if S.is_on () then A.on () else A.off ()
end
