type t = int

external now : unit -> t = "om_millis"
external add : t -> int -> t = "%addint"
external diff : t -> t -> int = "%subint"
external seconds : unit -> int = "om_seconds"
external micros : unit -> int = "om_micros"

let after ms = add (now ()) ms
let elapsed since = diff (now ()) since
let reached instant = elapsed instant >= 0

let wait_until instant =
  while not (reached instant) do
    Callbacks.idle ()
  done
