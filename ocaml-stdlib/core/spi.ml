type mode = Mode0 | Mode1 | Mode2 | Mode3
type order = Msb_first | Lsb_first

external mode_number : mode -> int = "%identity"
external start_master : khz:int -> format:int -> unit = "om_spi_master"
external transfer : int -> int = "om_spi_transfer"
external stop : unit -> unit = "om_spi_stop"

let format mode order = mode_number mode + if order = Lsb_first then 8 else 0

let init ?(khz = 1000) ?(mode = Mode0) ?(order = Msb_first) () =
  start_master ~khz ~format:(format mode order)

let write byte = ignore (transfer byte : int)

let write_string bytes =
  for i = 0 to String.length bytes - 1 do
    write (Char.code (String.unsafe_get bytes i))
  done

module Slave = struct
  external start : format:int -> unit = "om_spi_slave"
  external set_reply : int -> unit = "om_spi_slave_reply"
  external take : unit -> int = "om_spi_slave_take"

  let init ?(mode = Mode0) ?(order = Msb_first) () = start ~format:(format mode order)

  let read_opt () =
    let byte = take () in
    if byte < 0 then None else Some byte

  let rec read () =
    let byte = take () in
    if byte >= 0 then byte
    else begin
      Callbacks.idle ();
      read ()
    end
end
