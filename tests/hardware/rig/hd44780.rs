//! An HD44780 on four data wires, which fails the test when a wait of its data sheet is cut short.

use super::{Event, Pad, pad};

/// The data sheet's times are for 270 kHz, and the oscillator may be as slow as 190 kHz.
const SLOWEST: f64 = 270.0 / 190.0;
const POWER_ON_US: f64 = 40_000.0;
/// After each of the three function sets that reset the controller.
const RESET_US: [f64; 3] = [4100.0, 100.0, 37.0 * SLOWEST];

pub struct Hd44780 {
    /// RS, E, then D4 to D7.
    pads: [Pad; 6],
    levels: [bool; 6],
    enabled_at: f64,
    ready_at: f64,
    resets: usize,
    has_four_wires: bool,
    high_nibble: Option<u8>,
    address: usize,
    writes_glyphs: bool,
    text: [u8; 128],
    pub glyphs: [u8; 64],
    pub has_two_lines: bool,
    pub is_on: bool,
}

impl Hd44780 {
    pub fn new(pads: [&str; 6]) -> Self {
        Self {
            pads: pads.map(pad),
            levels: [false; 6],
            enabled_at: 0.0,
            ready_at: POWER_ON_US,
            resets: 0,
            has_four_wires: false,
            high_nibble: None,
            address: 0,
            writes_glyphs: false,
            text: [b'?'; 128],
            glyphs: [0xFF; 64],
            has_two_lines: false,
            is_on: false,
        }
    }

    pub fn feed(&mut self, events: &[(f64, Event)]) -> &mut Self {
        for &(time, event) in events {
            let Event::Level(pad, high) = event else {
                continue;
            };
            let Some(wire) = self.pads.iter().position(|&own| own == pad) else {
                continue;
            };
            assert!(
                wire == 1 || !self.levels[1],
                "a wire changes while E is high"
            );
            self.levels[wire] = high;
            if wire == 1 && high {
                assert!(
                    time >= self.ready_at,
                    "at {time} us the controller is busy until {}",
                    self.ready_at
                );
                assert!(
                    time - self.enabled_at >= 1.0,
                    "the cycle of E is under 1 us"
                );
                self.enabled_at = time;
            } else if wire == 1 {
                assert!(
                    time - self.enabled_at >= 0.45,
                    "the pulse of E is under 450 ns"
                );
                let nibble = self.levels[2..]
                    .iter()
                    .rev()
                    .fold(0, |bits, &high| bits << 1 | u8::from(high));
                self.ready_at = time + self.latch(nibble);
            }
        }
        self
    }

    /// Gives the time for which the controller is busy.
    fn latch(&mut self, nibble: u8) -> f64 {
        if let Some(&wait) = RESET_US.get(self.resets) {
            assert_eq!(
                (self.levels[0], nibble),
                (false, 3),
                "the reset by instruction is incomplete"
            );
            self.resets += 1;
            return wait;
        }
        if !self.has_four_wires {
            assert_eq!(
                (self.levels[0], nibble),
                (false, 2),
                "the controller still expects eight wires"
            );
            self.has_four_wires = true;
            return 37.0 * SLOWEST;
        }
        match self.high_nibble.take() {
            Some(high) => SLOWEST * self.obey(high << 4 | nibble),
            None => {
                self.high_nibble = Some(nibble);
                0.0
            }
        }
    }

    fn obey(&mut self, byte: u8) -> f64 {
        if self.levels[0] {
            let memory: &mut [u8] = if self.writes_glyphs {
                &mut self.glyphs
            } else {
                &mut self.text
            };
            memory[self.address] = byte;
            self.address = (self.address + 1) % memory.len();
            return 41.0;
        }
        match byte {
            0x01 => {
                (self.text, self.address, self.writes_glyphs) = ([b' '; 128], 0, false);
                return 1520.0;
            }
            0x06 => {}
            0x08 | 0x0C => self.is_on = byte == 0x0C,
            0x20 | 0x28 => self.has_two_lines = byte == 0x28,
            0x40..=0x7F => (self.address, self.writes_glyphs) = (usize::from(byte & 0x3F), true),
            0x80.. => (self.address, self.writes_glyphs) = (usize::from(byte & 0x7F), false),
            _ => panic!("the model does not know the instruction {byte:#04X}"),
        }
        37.0
    }

    /// The characters from that address of the text memory.
    pub fn text(&self, address: usize, count: usize) -> String {
        self.text[address..address + count]
            .iter()
            .copied()
            .map(char::from)
            .collect()
    }

    pub fn lines(&self) -> [String; 2] {
        assert!(self.is_on && self.has_two_lines);
        [0, 0x40].map(|address| self.text(address, 16).trim_end().to_owned())
    }
}
