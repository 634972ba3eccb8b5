external set_interrupt_handler : (unit -> unit) -> unit = "om_set_interrupt_handler"
external mask : unit -> bool = "om_callbacks_mask"
external unmask : unit -> unit = "om_callbacks_unmask"
external take : unit -> int = "om_callbacks_take"
external idle : unit -> unit = "om_idle"

let serial = 3
let nothing () = ()
let sources = serial + 1 + Settings.pin_callbacks
let table = Array.make sources nothing

(* 1 for each source that has a callback, and their sum. *)
let marks = Bytes.make sources '\000'
let registered = ref 0

let set source callback mark =
  Array.unsafe_set table source callback;
  registered := !registered + Char.code mark - Char.code (Bytes.unsafe_get marks source);
  Bytes.unsafe_set marks source mark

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
  set source callback '\001';
  set_interrupt_handler dispatch;
  Ending.hook := serve

let unregister source = set source nothing '\000'
