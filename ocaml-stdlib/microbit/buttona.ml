let init () = Basics.pin_mode Pins.BUTTON_A INPUT
let is_on () = Basics.digital_read Pins.BUTTON_A = LOW
