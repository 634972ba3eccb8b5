external idle : unit -> unit = "om_idle"

let critical f =
  let masked = Callbacks.mask () in
  match f () with
  | result ->
    Callbacks.restore masked;
    result
  | exception error ->
    Callbacks.restore masked;
    raise error
