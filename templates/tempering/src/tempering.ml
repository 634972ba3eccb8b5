(* A chocolate tempering machine. "+" and "-" move the wanted temperature by half a degree, and
   both together switch it on or off. Temperatures are in tenths of a degree Celsius. *)

let clamp low high value = Int.max low (Int.min high value)

let%node rises level ~return:edge =
  edge = level && not (false ->> level)

(* Counts from 0 to [length - 1], again and again. *)
let%node cycle length ~return:position =
  position = 0 ->> ((position + 1) mod length)

(* A press counts when it ends, unless the other button joined in. *)
let%node click (button, other) ~return:clicked =
  alone = button && (not other) && (rises button || (false ->> alone));
  clicked = (false ->> alone) && not button

let%node power (plus, minus) ~return:on =
  on = ((true ->> on) <> rises (plus && minus))

let%node setting (up, down) ~return:wanted =
  change = if up then 5 else if down then -5 else 0;
  wanted = clamp 200 550 ((325 ->> wanted) + change)

(* The share of the time to heat, in percent: 4 for each tenth of a degree that is missing, and a
   bias that learns what the pan loses. It learns only near the goal, or it would overshoot. *)
let%node regulate error ~return:duty =
  bias = clamp 0 400 ((0 ->> bias) + if abs error <= 20 then error else 0);
  duty = clamp 0 100 ((4 * clamp (-100) 100 error) + (bias / 4))

(* Heats for [duty] instants in each 100, and chooses the duty at the start of each 100. *)
let%node heat error ~return:(duty, heating) =
  position = cycle 100;
  starts = (position = 0);
  duty = merge starts (regulate (error [@when starts])) ((0 ->> duty) [@whennot starts]);
  heating = position < duty

(* The setting survives while the machine is off. The regulator starts afresh. *)
let%node tempering (plus, minus, measured) ~return:(heater, redraw, on, wanted, actual, duty) =
  on = power (plus, minus);
  wanted = setting ((click (plus, minus), click (minus, plus)) [@when on]);
  actual = measured [@when on];
  (duty, heating) = heat (wanted - actual) [@reset not on];
  heater = merge on heating false;
  redraw = (cycle 10 = 0)
