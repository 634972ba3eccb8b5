(** Character displays with an HD44780 controller, on four data wires, with R/W tied to ground.

    The controller has eight characters that a program can draw, of 5 by 8 pixels.
    [print_image] takes one for each different image, and [set_pixel] one for each cell in which
    it lights a pixel; that cell loses its text. Both raise [Failure] for a ninth, until
    [clear_screen] frees them all. An image larger than a character raises [Invalid_argument]. *)

module type LCDConnection = sig
  include MCUConnection.S

  val rsPin : [ `DWRITE ] pin
  val enablePin : [ `DWRITE ] pin
  val d4Pin : [ `DWRITE ] pin
  val d5Pin : [ `DWRITE ] pin
  val d6Pin : [ `DWRITE ] pin
  val d7Pin : [ `DWRITE ] pin
end

module type Size = sig
  val columns : int
  val lines : int
end

(** Two lines of 16 characters. *)
module MakeLCD (_ : LCDConnection) : Display.Text

(** Another size, such as four lines of 20: up to 4 lines and 80 characters. *)
module MakeSizedLCD (_ : Size) (_ : LCDConnection) : Display.Text
