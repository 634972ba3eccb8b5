type speed =
  | B1200 | B2400 | B4800 | B9600 | B19200 | B38400 | B57600 | B115200
  | B250000 | B500000 | B1000000

external write : char -> unit = "om_serial_write"
external flush : unit -> unit = "om_serial_flush"
external available : unit -> int = "om_serial_available"
external take : unit -> char = "om_serial_read"
external wait_interrupted : unit -> bool = "om_console_wait"
external watch : bool -> unit = "om_serial_watch"
external try_speed : hundreds:int -> bool = "om_serial_set_speed"

let init () = ()

let hundreds_of_bauds = function
  | B1200 -> 12
  | B2400 -> 24
  | B4800 -> 48
  | B9600 -> 96
  | B19200 -> 192
  | B38400 -> 384
  | B57600 -> 576
  | B115200 -> 1152
  | B250000 -> 2500
  | B500000 -> 5000
  | B1000000 -> 10000

let set_speed speed =
  flush ();
  if not (try_speed ~hundreds:(hundreds_of_bauds speed)) then invalid_arg "Serial.set_speed"

let write_string text =
  for i = 0 to String.length text - 1 do
    write (String.unsafe_get text i)
  done

let write_int n = Digits.iter write n

let read () =
  while wait_interrupted () do
    ()
  done;
  take ()

let after_return = ref false

let read_string () =
  let text = Buffer.create 16 in
  let rec go () =
    let byte = read () in
    let ends_crlf = !after_return && byte = '\n' in
    after_return := byte = '\r';
    match byte with
    | _ when ends_crlf -> go ()
    | '\n' | '\r' | '\000' -> Buffer.contents text
    | _ ->
      Buffer.add_char text byte;
      go ()
  in
  go ()

(* The program may have read the byte of an event itself. *)
let set_callback callback =
  Callbacks.register Callbacks.serial (fun () -> if available () > 0 then callback (take ()));
  watch true

let remove_callback () =
  watch false;
  Callbacks.unregister Callbacks.serial
