external start : channel:int -> group:int -> unit = "om_radio_start"
external put : int -> char -> unit = "om_radio_put"
external transmit : length:int -> unit = "om_radio_send"
external oldest_length : unit -> int = "om_radio_length"
external get : int -> char = "om_radio_get"
external drop : unit -> unit = "om_radio_drop"

let max_length = 32
let started = ref false

let init ?(channel = 7) ?(group = 0) () =
  if channel < 0 || channel > 83 || group < 0 || group > 255 then invalid_arg "Radio.init";
  started := true;
  start ~channel ~group

(* A callback must not use the port's buffers in the middle of a message. *)
let using_radio f =
  Interrupt.critical (fun () ->
      if not !started then init ();
      f ())

let send message =
  let length = String.length message in
  if length > max_length then invalid_arg "Radio.send: more than 32 bytes";
  using_radio (fun () ->
      String.iteri put message;
      transmit ~length)

let recv_opt () =
  using_radio (fun () ->
      let length = oldest_length () in
      if length < 0 then None
      else begin
        let message = String.init length get in
        drop ();
        Some message
      end)

let recv () = Option.value (recv_opt ()) ~default:""
