include Ssd1306.SPIBus (struct
  include MCUConnection

  let csPin = Pins.PIN12
  let dcPin = Pins.PIN4
  let resetPin = Pins.PIN6
end)
