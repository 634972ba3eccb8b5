(** Periodic callbacks. Every program has this module open.

    The three timers count the clock's millisecond tick, so they do not drift, and they leave
    the hardware timers to PWM, tones and servos. {!Interrupt} says when callbacks run.

    {[
      let () =
        pin_mode LED OUTPUT;
        Timer0.set_period 500;
        Timer0.set_callback (fun () -> digital_toggle LED)
    ]} *)

module type Timer = sig
  val set_period : int -> unit
  (** In milliseconds; 1,000 until it is set. A running timer starts a new period.

      @raise Invalid_argument unless it is positive. *)

  val set_callback : (unit -> unit) -> unit
  (** Starts the timer. The first call comes one period later, less the part of the current
      millisecond that has passed. *)

  val stop : unit -> unit
  (** Removes the callback, and the events that wait for it. *)
end

module Timer0 : Timer
module Timer1 : Timer
module Timer2 : Timer
