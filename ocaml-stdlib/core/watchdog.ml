external unsafe_start : int -> unit = "om_watchdog_start"
external feed : unit -> unit = "om_watchdog_feed"
external stop : unit -> unit = "om_watchdog_stop"

let start ms =
  if ms < 1 || ms > 8192 then invalid_arg "Watchdog.start";
  unsafe_start ms

(* A callback could feed it. *)
let restart () =
  ignore (Callbacks.mask () : bool);
  unsafe_start 1;
  let rec wait () =
    Callbacks.idle ();
    wait ()
  in
  wait ()
