(* A countdown timer. "+" and "-" set it, START starts and pauses it, and the LED is on while
   it runs and flashes when the time is up. Each button connects its pin to 5 V, against a
   pull-down resistor. *)

module%comp Screen = MakeLCD (struct
  let rsPin = PIN11
  let enablePin = PIN12
  let d4Pin = PIN2
  let d5Pin = PIN3
  let d6Pin = PIN4
  let d7Pin = PIN5
end)

module%comp Start = Debounce (MakeButton (struct let connectedPin = PIN6 end))
module%comp Plus = Debounce (MakeButton (struct let connectedPin = PIN7 end))
module%comp Minus = Debounce (MakeButton (struct let connectedPin = PIN8 end))
module%comp Lamp = MakeLed (struct let connectedPin = PIN9 end)
module%comp Flash = MakeClock (struct let period = 400 end)
module Alarm = Connect (Flash) (Lamp)

type state =
  | Stopped
  | Running of Time.t  (** When the next second ends. *)
  | Ringing

let step = 10
let longest = (99 * 60) + 50
let chosen = ref 60
let seconds_left = ref !chosen

let print_two_digits n =
  if n < 10 then Screen.print_char '0';
  Screen.print_int n

let show state =
  Screen.set_cursor 5 0;
  print_two_digits (!seconds_left / 60);
  Screen.print_char ':';
  print_two_digits (!seconds_left mod 60);
  Screen.set_cursor 0 1;
  Screen.print_string
    (match state with
     | Stopped -> "  Press START   "
     | Running _ -> "    Running     "
     | Ringing -> "  Time is up!   ");
  state

let choose seconds =
  chosen := Int.max step (Int.min longest seconds);
  seconds_left := !chosen;
  show Stopped

let next state =
  let start = Start.was_pressed () and plus = Plus.was_pressed () and minus = Minus.was_pressed () in
  match state with
  | Stopped when start -> show (Running (Time.after 1000))
  | Stopped when plus -> choose (!seconds_left + step)
  | Stopped when minus -> choose (!seconds_left - step)
  | Running _ when start -> show Stopped
  | Running due when Time.reached due ->
    decr seconds_left;
    show (if !seconds_left = 0 then Ringing else Running (Time.add due 1000))
  | Ringing when start || plus || minus -> choose !chosen
  | Stopped | Running _ | Ringing -> state

let rec loop state =
  (match state with
   | Stopped -> Lamp.off ()
   | Running _ -> Lamp.on ()
   | Ringing -> Alarm.update ());
  delay 2;
  loop (next state)

let () =
  Screen.init ();
  Start.init ();
  Plus.init ();
  Minus.init ();
  Lamp.init ();
  loop (show Stopped)
