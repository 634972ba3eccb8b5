external set_interrupt_handler : (unit -> unit) -> unit = "om_set_interrupt_handler"
external mask : unit -> bool = "om_callbacks_mask"
external unmask : unit -> unit = "om_callbacks_unmask"
external take : unit -> int = "om_callbacks_take"
external idle : unit -> unit = "om_idle"

let serial = 3
let nothing () = ()
let table = Array.make (serial + 1 + Settings.pin_callbacks) nothing
let registered = ref 0
let restore masked = if not masked then unmask ()

(* One callback per safe point, so that the program advances however busy they are. *)
let dispatch () =
  let source = take () in
  match if source >= 0 then (Array.unsafe_get table source) () with
  | () -> unmask ()
  | exception error ->
    unmask ();
    raise error

let serve () =
  while !registered > 0 do
    idle ()
  done

let register source callback =
  let masked = mask () in
  if Array.unsafe_get table source == nothing then incr registered;
  Array.unsafe_set table source callback;
  set_interrupt_handler dispatch;
  Ending.hook := serve;
  restore masked

let unregister source =
  if Array.unsafe_get table source != nothing then decr registered;
  Array.unsafe_set table source nothing
