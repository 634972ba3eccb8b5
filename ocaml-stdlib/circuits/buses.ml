module type I2C = sig
  val init : unit -> unit
  val read : unit -> bytes
  val write : bytes -> unit
end

module type SPI = sig
  val init : unit -> unit
  val transmit : char -> char
end

module type SPIConnection = sig
  include MCUConnection.S

  val slavePin : [ `DWRITE ] pin
end

module I2C (Device : sig
  val address : int
end) =
struct
  let init () = ()
  let read () = Bytes.unsafe_of_string (I2c.read Device.address 1)
  let write bytes = I2c.write Device.address (Bytes.unsafe_to_string bytes)
end

module MakeSPIMaster (C : SPIConnection) = struct
  let init () =
    C.digital_write C.slavePin C.high;
    C.pin_mode C.slavePin C.output_mode;
    Spi.init ()

  let transmit byte =
    C.digital_write C.slavePin C.low;
    let reply = Spi.transfer (Char.code byte) in
    C.digital_write C.slavePin C.high;
    Char.unsafe_chr reply
end

module SPISlave = struct
  let init () = Spi.Slave.init ()

  let transmit byte =
    Spi.Slave.set_reply (Char.code byte);
    Char.unsafe_chr (Spi.Slave.read ())
end
