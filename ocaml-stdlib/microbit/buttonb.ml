let init () = Basics.pin_mode Pins.BUTTON_B INPUT
let is_on () = Basics.digital_read Pins.BUTTON_B = LOW
