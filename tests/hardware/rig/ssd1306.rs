//! An SSD1306 in page addressing, which fails the test on traffic that its data sheet forbids.

use super::{Event, Pad, pad};

enum Wiring {
    Spi {
        cs: Pad,
        dc: Pad,
        reset: Pad,
        selected: bool,
        reset_at: Option<f64>,
        is_reset: bool,
    },
    I2c {
        address: u8,
        addressed: bool,
        expects_control: bool,
    },
}

pub struct Ssd1306 {
    wiring: Wiring,
    is_data: bool,
    command: Vec<u8>,
    page: usize,
    column: usize,
    has_charge_pump: bool,
    /// `None` is the noise of power-on.
    memory: [[Option<u8>; 128]; 8],
    pub is_on: bool,
    pub is_inverted: bool,
    pub contrast: u8,
    /// Whether column 0 and row 0 are at the top left of the usual module.
    pub is_upright: [bool; 2],
    pub columns_written: usize,
}

impl Ssd1306 {
    pub fn on_spi(cs: &str, dc: &str, reset: &str) -> Self {
        Self::new(Wiring::Spi {
            cs: pad(cs),
            dc: pad(dc),
            reset: pad(reset),
            selected: true,
            reset_at: None,
            is_reset: true,
        })
    }

    pub fn of_arduboy() -> Self {
        Self::on_spi("PD6", "PD4", "PD7")
    }

    pub fn on_i2c(address: u8) -> Self {
        Self::new(Wiring::I2c {
            address,
            addressed: false,
            expects_control: false,
        })
    }

    fn new(wiring: Wiring) -> Self {
        Self {
            wiring,
            is_data: false,
            command: Vec::new(),
            page: 0,
            column: 0,
            has_charge_pump: false,
            memory: [[None; 128]; 8],
            is_on: false,
            is_inverted: false,
            contrast: 0x7F,
            is_upright: [false; 2],
            columns_written: 0,
        }
    }

    pub fn feed(&mut self, events: &[(f64, Event)]) -> &mut Self {
        for &(time, event) in events {
            if let Some(byte) = self.decode(time, event) {
                if self.is_data {
                    self.write(byte)
                } else {
                    self.obey(byte)
                }
            }
        }
        self
    }

    fn decode(&mut self, time: f64, event: Event) -> Option<u8> {
        match (&mut self.wiring, event) {
            (Wiring::Spi { cs, selected, .. }, Event::Level(pad, high)) if pad == *cs => {
                *selected = !high
            }
            (Wiring::Spi { dc, .. }, Event::Level(pad, high)) if pad == *dc => self.is_data = high,
            (
                Wiring::Spi {
                    reset,
                    reset_at,
                    is_reset,
                    ..
                },
                Event::Level(pad, high),
            ) if pad == *reset => {
                assert!(
                    !high || time - reset_at.unwrap_or(0.0) >= 3.0,
                    "the reset pulse is under 3 us"
                );
                (*is_reset, *reset_at) = (!high, Some(time));
            }
            (
                Wiring::Spi {
                    selected: true,
                    is_reset,
                    ..
                },
                Event::Spi(byte),
            ) => {
                assert!(!*is_reset, "a byte comes during the reset");
                return Some(byte);
            }
            (
                Wiring::I2c {
                    address,
                    addressed,
                    expects_control,
                },
                Event::I2cStart {
                    address: called,
                    reading,
                },
            ) => {
                (*addressed, *expects_control) = (called == *address && !reading, true);
            }
            (
                Wiring::I2c {
                    addressed: true,
                    expects_control,
                    ..
                },
                Event::I2cWrite(byte),
            ) => {
                if !std::mem::take(expects_control) {
                    return Some(byte);
                }
                assert_eq!(byte & !0x40, 0, "not the control byte of a stream");
                self.is_data = byte == 0x40;
            }
            _ => {}
        }
        None
    }

    fn write(&mut self, byte: u8) {
        assert!(
            self.command.is_empty(),
            "data comes within the command {:02X?}",
            self.command
        );
        self.memory[self.page][self.column] = Some(byte);
        self.column = (self.column + 1) % 128;
        self.columns_written += 1;
    }

    fn obey(&mut self, byte: u8) {
        self.command.push(byte);
        match self.command[..] {
            [0x20 | 0x81 | 0x8D | 0xA8 | 0xD3 | 0xD5 | 0xDA] => return,
            [low @ 0x00..=0x0F] => self.column = self.column & 0x70 | usize::from(low),
            [high @ 0x10..=0x17] => self.column = self.column & 0x0F | usize::from(high & 7) << 4,
            [page @ 0xB0..=0xB7] => self.page = usize::from(page & 7),
            [0x81, contrast] => self.contrast = contrast,
            [0x8D, 0x14] => self.has_charge_pump = true,
            [mode @ (0xA6 | 0xA7)] => self.is_inverted = mode == 0xA7,
            [0xA1] => self.is_upright[0] = true,
            [0xC8] => self.is_upright[1] = true,
            [0xAE] => self.is_on = false,
            [0xAF] => {
                assert!(
                    self.has_charge_pump,
                    "the display comes on before its charge pump"
                );
                assert!(
                    self.memory.as_flattened().iter().all(Option::is_some),
                    "the display shows noise"
                );
                self.is_on = true;
            }
            // These repeat the state after a reset.
            [0x20, 0x02]
            | [0xA8, 0x3F]
            | [0xD3, 0x00]
            | [0xD5, 0x80]
            | [0xDA, 0x12]
            | [0x2E | 0x40 | 0xA4] => {}
            _ => panic!("the model does not know the command {:02X?}", self.command),
        }
        self.command.clear();
    }

    pub fn columns(&self, x: usize, page: usize, count: usize) -> Vec<u8> {
        self.memory[page][x..x + count]
            .iter()
            .map(|column| column.expect("the memory holds noise"))
            .collect()
    }

    pub fn pixel(&self, x: usize, y: usize) -> bool {
        self.columns(x, y / 8, 1)[0] >> (y % 8) & 1 == 1
    }

    pub fn lit(&self) -> Vec<(usize, usize)> {
        (0..64)
            .flat_map(|y| (0..128).map(move |x| (x, y)))
            .filter(|&(x, y)| self.pixel(x, y))
            .collect()
    }

    pub fn picture(&self, width: usize, height: usize) -> String {
        let row = |y| {
            (0..width)
                .map(|x| if self.pixel(x, y) { '#' } else { '.' })
                .chain(['\n'])
                .collect::<String>()
        };
        (0..height).map(row).collect()
    }

    /// Reads a page as text in the library's font, with `?` for anything else.
    pub fn text(&self, page: usize) -> String {
        let escapes = include_str!("../../../ocaml-stdlib/circuits/font.ml")
            .split("\\x")
            .skip(1);
        let font: Vec<u8> = escapes
            .map(|digits| u8::from_str_radix(&digits[..2], 16).unwrap())
            .collect();
        let character = |column: usize| {
            let glyph = self.columns(column * 6, page, 5);
            font.chunks(5)
                .position(|known| known == glyph)
                .map_or('?', |index| char::from(b' ' + index as u8))
        };
        (0..21)
            .map(character)
            .collect::<String>()
            .trim_end()
            .to_owned()
    }
}
