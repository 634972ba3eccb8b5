external use_sensor_bus : bool -> unit = "om_i2c_use_sensors"

(* Each axis is two bytes, with its 10 bits at the top. *)
type sensor = { address : int; start : string; first_output : int; high_byte : int }

(* CTRL_REG1_A: 100 Hz, three axes. The top bit of OUT_X_L_A makes a read go on to the next byte. *)
let lsm303agr = { address = 0x19; start = "\x20\x57"; first_output = 0x28 lor 0x80; high_byte = 1 }

(* CTRL_REG1: active. *)
let mma8653 = { address = 0x1D; start = "\x2A\x01"; first_output = 0x01; high_byte = 0 }

let first_sample_ms = 20
let found = ref None

let on_sensor_bus f =
  Interrupt.critical (fun () ->
      use_sensor_bus true;
      match f () with
      | result ->
        use_sensor_bus false;
        result
      | exception error ->
        use_sensor_bus false;
        raise error)

let start () =
  let sensor = if I2c.probe mma8653.address then mma8653 else lsm303agr in
  I2c.write sensor.address sensor.start;
  sensor

let sensor () =
  match !found with
  | Some sensor -> sensor
  | None ->
    let sensor = on_sensor_bus start in
    Basics.delay first_sample_ms;
    found := Some sensor;
    sensor

let init () = ignore (sensor () : sensor)

let read axis =
  let { address; first_output; high_byte; _ } = sensor () in
  let register = String.make 1 (Char.unsafe_chr (first_output + (2 * axis))) in
  let bytes = on_sensor_bus (fun () -> I2c.write_read address register 2) in
  let high = (Char.code bytes.[high_byte] lxor 128) - 128 in
  let steps = (high * 4) + (Char.code bytes.[1 - high_byte] lsr 6) in
  (* 256 steps make 1 g. This is [steps * 1000 / 256], within a 15-bit integer. *)
  (steps * 4) - (steps * 3 / 32)

let x () = read 0
let y () = read 1
let z () = read 2
