open Register_names

external read : int -> int = "om_register_read"
external write : int -> int -> unit = "om_register_write"
external set : int -> int -> unit = "om_register_set"
external clear : int -> int -> unit = "om_register_clear"

let read_register register = read (register_address register)
let write_register register byte = write (register_address register) byte
let read_bit register bit = read_register register land bit_mask bit <> 0
let set_bit register bit = set (register_address register) (bit_mask bit)
let clear_bit register bit = clear (register_address register) (bit_mask bit)
