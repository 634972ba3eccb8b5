module type LedConnection = sig
  type 'a pin
  type level
  type mode

  val high : level
  val low : level
  val output_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val digital_write : [ `DWRITE ] pin -> level -> unit
  val connectedPin : [ `DWRITE ] pin
end

module type Led = sig
  val init : unit -> unit
  val on : unit -> unit
  val off : unit -> unit
end

module type RGBLedConnection = sig
  type 'a pin
  type mode

  val output_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val analog_write : [ `PWM ] pin -> int -> unit
  val redPin : [ `PWM ] pin
  val greenPin : [ `PWM ] pin
  val bluePin : [ `PWM ] pin
end

module type RGBLed = sig
  val init : unit -> unit
  val set_color : int -> int -> int -> unit
end

module type ButtonConnection = sig
  type 'a pin
  type level
  type mode

  val high : level
  val low : level
  val input_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val digital_read : [ `DREAD ] pin -> level
  val connectedPin : [ `DREAD ] pin
end

module type PullupButtonConnection = sig
  include ButtonConnection

  val input_pullup_mode : mode
end

module type Button = sig
  val init : unit -> unit
  val is_on : unit -> bool
end

module type DebouncedButton = sig
  include Button

  val was_pressed : unit -> bool
end

module type AnalogInConnection = sig
  type 'a pin
  type mode

  val input_mode : mode
  val pin_mode : 'a pin -> mode -> unit
  val analog_read : [ `AREAD ] pin -> int
  val connectedPin : [ `AREAD ] pin
end

module type AnalogSensor = sig
  val init : unit -> unit
  val level : unit -> int
end

module type ClockConnection = sig
  val millis : unit -> int
  val period : int
end

module MakeLed (C : LedConnection) = struct
  let init () = C.pin_mode C.connectedPin C.output_mode
  let on () = C.digital_write C.connectedPin C.high
  let off () = C.digital_write C.connectedPin C.low
end

module MakeRGBLed (C : RGBLedConnection) = struct
  (* Repeating the top bits takes 255 to 1023. *)
  let duty level = if level <= 0 then 0 else if level >= 255 then 1023 else (level * 4) + (level / 64)

  let set_color red green blue =
    C.analog_write C.redPin (duty red);
    C.analog_write C.greenPin (duty green);
    C.analog_write C.bluePin (duty blue)

  let init () =
    set_color 0 0 0;
    C.pin_mode C.redPin C.output_mode;
    C.pin_mode C.greenPin C.output_mode;
    C.pin_mode C.bluePin C.output_mode
end

module MakeCommonAnodeRGBLed (C : RGBLedConnection) = MakeRGBLed (struct
  include C

  let analog_write pin duty = C.analog_write pin (1023 - duty)
end)

module MakeButton (C : ButtonConnection) = struct
  let init () = C.pin_mode C.connectedPin C.input_mode
  let is_on () = C.digital_read C.connectedPin = C.high
end

module MakePullupButton (C : PullupButtonConnection) = struct
  let init () = C.pin_mode C.connectedPin C.input_pullup_mode
  let is_on () = C.digital_read C.connectedPin = C.low
end

module Debounce (B : Button) = struct
  let settling_ms = 20
  let believed = ref false
  let seen = ref false
  let seen_at = ref 0
  let unreported = ref false
  let init = B.init

  let is_on () =
    let on = B.is_on () and now = Basics.millis () in
    if on <> !seen then begin
      seen := on;
      seen_at := now
    end
    else if on <> !believed && (now - !seen_at >= settling_ms || now - !seen_at < 0) then begin
      believed := on;
      if on then unreported := true
    end;
    !believed

  let was_pressed () =
    ignore (is_on () : bool);
    let pressed = !unreported in
    unreported := false;
    pressed
end

module MakeAnalogSensor (C : AnalogInConnection) = struct
  let init () = C.pin_mode C.connectedPin C.input_mode
  let level () = C.analog_read C.connectedPin
end

module MakeClock (C : ClockConnection) = struct
  let () = if C.period <= 0 then invalid_arg "MakeClock: the period must be positive"
  let period_start = ref 0

  let is_on () =
    let now = C.millis () in
    let phase = (now - !period_start) mod C.period in
    let phase = if phase < 0 then phase + C.period else phase in
    period_start := now - phase;
    phase < C.period / 2
end
