external busy : unit -> bool = "om_eeprom_busy"
external unsafe_read : int -> int = "om_eeprom_read"
external unsafe_write : int -> int -> unit = "om_eeprom_write"

let size = Settings.eeprom_size

let check address length =
  if address < 0 || length < 0 || address > size - length then invalid_arg "Eeprom: no such address"

(* Waiting here rather than in C lets callbacks run. *)
let prepare address =
  check address 1;
  while busy () do
    ()
  done

let read address =
  prepare address;
  unsafe_read address

let write address byte =
  if byte < 0 || byte > 255 then invalid_arg "Eeprom.write: not a byte";
  prepare address;
  unsafe_write address byte

let read_string address length =
  check address length;
  String.init length (fun i -> Char.unsafe_chr (read (address + i)))

let write_string address bytes =
  check address (String.length bytes);
  String.iteri (fun i byte -> write (address + i) (Char.code byte)) bytes
