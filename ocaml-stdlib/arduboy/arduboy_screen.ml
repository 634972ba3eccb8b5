include Ssd1306.MakeBuffered (Arduboy_bus)
