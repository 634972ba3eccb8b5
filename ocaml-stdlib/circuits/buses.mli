(** One device on a bus, in the form that drivers take it. {!I2c} and {!Spi} are the buses
    themselves. *)

module type I2C = sig
  val init : unit -> unit

  val read : unit -> bytes
  (** One byte. *)

  val write : bytes -> unit
end

(** The device at a 7-bit address, at 100 kHz unless {!I2c.init} chooses otherwise. It raises
    {!I2c}'s exceptions. *)
module I2C (_ : sig
  val address : int
end) : I2C

module type SPI = sig
  val init : unit -> unit

  val transmit : char -> char
  (** Exchanges one byte with the other side. *)
end

module type SPIConnection = sig
  include MCUConnection.S

  val slavePin : [ `DWRITE ] pin
end

(** The device that [slavePin] selects: the pin is low during each byte. *)
module MakeSPIMaster (_ : SPIConnection) : SPI

(** This board as the device: [transmit] offers its byte, and waits for the master's. *)
module SPISlave : SPI
