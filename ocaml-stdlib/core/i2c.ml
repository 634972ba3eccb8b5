exception No_device of int
exception Refused of int
exception Timeout
exception Bus_error

(* A step returns -1 for no acknowledgement, -2 for a timeout and -3 for a bus error. *)
external start : int -> int = "om_i2c_start"
external send : char -> int = "om_i2c_send"
external receive : more:bool -> int = "om_i2c_receive"
external stop : unit -> int = "om_i2c_stop"
external set_clock : khz:int -> unit = "om_i2c_init"

let init ?(khz = 100) () =
  if khz < 1 || khz > 400 then invalid_arg "I2c.init";
  set_clock ~khz

let check status = if status < -1 then raise (if status = -2 then Timeout else Bus_error)

let select address ~reading =
  let status = start ((address * 2) + Bool.to_int reading) in
  check status;
  if status < 0 then raise (No_device address)

let send_all address bytes =
  select address ~reading:false;
  for i = 0 to String.length bytes - 1 do
    let status = send (String.unsafe_get bytes i) in
    check status;
    if status < 0 then raise (Refused address)
  done

let receive_all address bytes =
  select address ~reading:true;
  let last = Bytes.length bytes - 1 in
  for i = 0 to last do
    let byte = receive ~more:(i < last) in
    check byte;
    Bytes.unsafe_set bytes i (Char.unsafe_chr byte)
  done

let transaction address ~writes output input =
  if address < 0 || address > 127 then invalid_arg "I2c: an address has 7 bits";
  let masked = Callbacks.mask () in
  match
    if writes then send_all address output;
    if Bytes.length input > 0 then receive_all address input
  with
  | () ->
    let status = stop () in
    Callbacks.restore masked;
    check status
  | exception error ->
    ignore (stop () : int);
    Callbacks.restore masked;
    raise error

let request address ~writes output count =
  if count <= 0 then invalid_arg "I2c: nothing to read";
  let input = Bytes.create count in
  transaction address ~writes output input;
  Bytes.unsafe_to_string input

let write address bytes = transaction address ~writes:true bytes Bytes.empty
let read address count = request address ~writes:false "" count
let write_read address bytes count = request address ~writes:true bytes count
let probe address = match write address "" with () -> true | exception No_device _ -> false
