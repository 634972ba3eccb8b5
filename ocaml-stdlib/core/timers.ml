module type Timer = sig
  val set_period : int -> unit
  val set_callback : (unit -> unit) -> unit
  val stop : unit -> unit
end

external start : source:int -> period:int -> unit = "om_timer_start"

module Make (Source : sig
  val source : int
end) : Timer = struct
  open Source

  let period = ref 1000
  let running = ref false

  let set_period ms =
    if ms <= 0 then invalid_arg "Timer.set_period";
    period := ms;
    if !running then start ~source ~period:ms

  let set_callback callback =
    Callbacks.register source callback;
    running := true;
    start ~source ~period:!period

  let stop () =
    start ~source ~period:0;
    running := false;
    Callbacks.unregister source
end

module Timer0 = Make (struct let source = 0 end)
module Timer1 = Make (struct let source = 1 end)
module Timer2 = Make (struct let source = 2 end)
