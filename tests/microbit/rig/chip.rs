//! Models of the peripherals of the nRF51822 and the nRF52833. A register with no behaviour here
//! keeps what is written to it.

use super::i2c::Device;
use super::unicorn::Cpu;
use std::collections::{BTreeMap, VecDeque};

const RADIO: u32 = 0x4000_1000;
const UART: u32 = 0x4000_2000;
const SPI: u32 = 0x4000_3000;
const SPI_SLAVE: u32 = 0x4000_4000;
const ADC: u32 = 0x4000_7000;
const TIMER0: u32 = 0x4000_8000;
const TIMER1: u32 = 0x4000_9000;
const GPIO: u32 = 0x5000_0000;
const NVIC_ENABLE: u32 = 0xE000_E100;
const NVIC_PEND: u32 = 0xE000_E200;

const EVENTS: u32 = 0x100;
const SHORTS: u32 = 0x200;
const INTERRUPTS: u32 = 0x304;
const ENABLE: u32 = 0x500;
const COMPARE: u32 = 0x540;

/// What is wired to the board. Times are in microseconds.
#[derive(Default)]
pub struct World {
    pub console: VecDeque<u8>,
    /// When a pad is driven to a level, in order.
    pub levels: VecDeque<(u64, u32, bool)>,
    /// For each input of the converter.
    pub analog: [i16; 8],
    pub device: Option<Device>,
    /// When a packet is on the air, and whether its CRC is right.
    pub packets: VecDeque<(u64, Vec<u8>, bool)>,
    /// When an SPI master sends these bytes in one selection.
    pub selections: VecDeque<(u64, Vec<u8>)>,
}

#[derive(Default)]
pub struct Chip {
    pub world: World,
    pub megahertz: u64,
    pub cycle: u64,
    /// Those outside interrupt handlers.
    pub instructions: u64,
    /// The cycle at which something may next happen by itself.
    pub due: u64,
    pub pending: Option<u32>,
    /// Each byte, with the count of instructions when it was sent.
    pub console: Vec<(u8, u64)>,
    /// When each output took a level.
    pub edges: Vec<(u64, u32, bool)>,
    /// Sent to a slave that answers with each byte's complement.
    pub spi: Vec<u8>,
    pub packets: Vec<Vec<u8>>,
    is_nrf52: bool,
    registers: BTreeMap<u32, u32>,
    driven: [[Option<bool>; 32]; 2],
    outside: BTreeMap<u32, bool>,
    /// The cycle at which each running timer was at 0, and that of its next match.
    timers: BTreeMap<u32, (u64, u64)>,
    sent_at: Option<u64>,
    holds_byte: bool,
    listens: bool,
    slave_has_buffer: bool,
}

impl Chip {
    pub fn new(is_nrf52: bool, world: World) -> Self {
        let mut chip = Self {
            is_nrf52,
            megahertz: if is_nrf52 { 64 } else { 16 },
            world,
            ..Self::default()
        };
        chip.registers
            .extend([(TIMER0 + 0x510, 4), (TIMER1 + 0x510, 4)]);
        chip.registers
            .extend((0..64).map(|pad| (port(pad) + 0x700 + pad % 32 * 4, 2)));
        chip
    }

    pub fn text(&self) -> String {
        self.console
            .iter()
            .map(|&(byte, _)| char::from(byte))
            .collect()
    }

    pub fn register(&self, address: u32) -> u32 {
        self.registers.get(&address).copied().unwrap_or(0)
    }

    fn set(&mut self, address: u32, value: u32) {
        self.registers.insert(address, value);
    }

    fn microsecond(&self) -> u64 {
        self.cycle / self.megahertz
    }

    pub fn read(&mut self, address: u32) -> u32 {
        match (address & !0xFFF, address & 0xFFF) {
            (GPIO, offset @ (0x510 | 0x810)) => {
                let first = if offset == 0x510 { 0 } else { 32 };
                (0..32)
                    .map(|bit| u32::from(self.input(first + bit)) << bit)
                    .sum()
            }
            (UART, 0x518) => {
                self.holds_byte = false;
                self.due = self.cycle;
                self.register(address)
            }
            _ => self.register(address),
        }
    }

    pub fn write(&mut self, cpu: Cpu, address: u32, value: u32) {
        let (unit, offset) = (address & !0xFFF, address & 0xFFF);
        let old = self.register(address);
        self.set(address, value);
        match (unit, offset) {
            (GPIO, _) => return self.write_gpio(address, value),
            (TIMER0 | TIMER1, 0x44) => {
                return self.set(unit + COMPARE + 4, self.count(unit) as u32);
            }
            _ if [NVIC_ENABLE, NVIC_PEND].contains(&address) => self.set(address, old | value),
            (_, INTERRUPTS) => self.set(address, old | value),
            (_, 0x308) => self.set(unit + INTERRUPTS, self.register(unit + INTERRUPTS) & !value),
            (0x4000_0000, 0) => self.set(unit + EVENTS, 1),
            (TIMER0 | TIMER1, 0) => {
                self.timers.entry(unit).or_insert((self.cycle, 0));
                self.aim(unit);
            }
            (TIMER0 | TIMER1, COMPARE) => self.aim(unit),
            (UART, 0x51C) if self.register(UART + ENABLE) == 4 && self.register(UART + 8) == 1 => {
                assert!(self.sent_at.is_none(), "a byte overwrites the last");
                self.console.push((value as u8, self.instructions));
                self.sent_at = Some(self.cycle + self.frame());
            }
            (SPI, 0x51C) if self.register(SPI + ENABLE) == 1 => {
                self.spi.push(value as u8);
                self.registers
                    .extend([(SPI + 0x518, !value & 0xFF), (SPI + 0x108, 1)]);
            }
            (SPI_SLAVE, 0x24) => self.set(SPI_SLAVE + 0x128, 1),
            (SPI_SLAVE, 0x28) => self.slave_has_buffer = true,
            (ADC, ..EVENTS) if self.register(ADC + ENABLE) == 1 => self.convert(cpu, offset),
            (RADIO, ..EVENTS) => self.start_radio_task(cpu, offset),
            _ => {}
        }
        self.advance(cpu);
    }

    /// The cycles of ten bits on the console.
    fn frame(&self) -> u64 {
        (10 << 32) / u64::from(self.register(UART + 0x524)) * self.megahertz / 16
    }

    fn write_gpio(&mut self, address: u32, value: u32) {
        for out in [port(0) + 0x504, port(32) + 0x504] {
            match address.wrapping_sub(out) {
                4 => self.set(out, self.register(out) | value),
                8 => self.set(out, self.register(out) & !value),
                _ => {}
            }
        }
        for pad in 0..if self.is_nrf52 { 42 } else { 32 } {
            let high = self.register(port(pad) + 0x504) >> (pad % 32) & 1 == 1;
            let how = self.configuration(pad);
            let level = (how & 1 == 1 && !(high && how >> 8 & 7 == 6)).then_some(high);
            if std::mem::replace(
                &mut self.driven[pad as usize / 32][pad as usize % 32],
                level,
            ) != level
            {
                self.edges
                    .extend(level.map(|level| (self.microsecond(), pad, level)));
            }
        }
        if let Some(mut device) = self.world.device.take() {
            device.observe(self.level(device.sda), self.level(device.scl));
            self.world.device = Some(device);
        }
    }

    fn configuration(&self, pad: u32) -> u32 {
        self.register(port(pad) + 0x700 + pad % 32 * 4)
    }

    fn level(&self, pad: u32) -> bool {
        let device = self.world.device.as_ref();
        let on_bus = device.filter(|device| device.sda == pad || device.scl == pad);
        self.driven[pad as usize / 32][pad as usize % 32]
            .or(self.outside.get(&pad).copied())
            .or(on_bus.map(|device| device.scl == pad || !device.holds_sda))
            .unwrap_or(self.configuration(pad) >> 2 & 3 == 3)
    }

    fn input(&self, pad: u32) -> bool {
        self.configuration(pad) & 2 == 0 && self.level(pad)
    }

    /// A timer's cycles per count, and its number of counts.
    fn scale(&self, timer: u32) -> (u64, u64) {
        let bits = [16, 8, 24, 32][self.register(timer + 0x508) as usize];
        (
            (self.megahertz / 16) << self.register(timer + 0x510),
            1 << bits,
        )
    }

    fn count(&self, timer: u32) -> u64 {
        let (step, range) = self.scale(timer);
        self.timers
            .get(&timer)
            .map_or(0, |(origin, _)| (self.cycle - origin) / step % range)
    }

    fn aim(&mut self, timer: u32) {
        let (step, range) = self.scale(timer);
        let ahead =
            (u64::from(self.register(timer + COMPARE)) + range - self.count(timer) - 1) % range + 1;
        if let Some((origin, next)) = self.timers.get_mut(&timer) {
            *next = self.cycle - (self.cycle - *origin) % step + ahead * step;
        }
    }

    fn convert(&mut self, cpu: Cpu, task: u32) {
        match (self.is_nrf52, task) {
            (false, 0) => {
                let input = (self.register(ADC + 0x504) >> 8).trailing_zeros();
                self.set(ADC + 0x508, self.world.analog[input as usize].max(0) as u32);
                self.set(ADC + 0x100, 1);
            }
            (true, 0) => self.set(ADC + 0x100, 1),
            (true, 4) => {
                let sample = self.world.analog[self.register(ADC + 0x510) as usize - 1];
                cpu.write(self.register(ADC + 0x62C), &sample.to_le_bytes());
                self.set(ADC + 0x104, 1);
            }
            _ => self.set(ADC + 0x114, 1),
        }
    }

    fn start_radio_task(&mut self, cpu: Cpu, task: u32) {
        let shorts = self.register(RADIO + SHORTS);
        match task {
            0 if shorts & 1 == 1 => {
                let packet = self.register(RADIO + 0x504);
                self.packets
                    .push(cpu.read(packet + 1, cpu.read(packet, 1)[0].into()));
                self.registers
                    .extend([(RADIO + 0x10C, 1), (RADIO + 0x110, shorts >> 1 & 1)]);
            }
            4 => self.listens = shorts & 1 == 1,
            8 => self.listens = true,
            0x10 => {
                self.listens = false;
                self.set(RADIO + 0x110, 1);
            }
            _ => {}
        }
    }

    /// Does what is due, and finds the interrupt that is raised.
    pub fn advance(&mut self, cpu: Cpu) {
        for (timer, (_, next)) in self.timers.clone() {
            if next <= self.cycle {
                self.set(timer + 0x140, 1);
                if self.register(timer + SHORTS) & 1 == 1 {
                    self.timers.insert(timer, (next, 0));
                }
                self.aim(timer);
            }
        }
        if self.sent_at.take_if(|at| *at <= self.cycle).is_some() {
            self.set(UART + 0x11C, 1);
        }
        if self.register(UART) == 1
            && !self.holds_byte
            && let Some(byte) = self.world.console.pop_front()
        {
            self.registers
                .extend([(UART + 0x518, byte.into()), (UART + 0x108, 1)]);
            self.holds_byte = true;
        }
        self.hear_world(cpu);

        let world = &self.world;
        let outside = [
            world.levels.front().map(|next| next.0),
            world.packets.front().map(|next| next.0),
            world.selections.front().map(|next| next.0),
        ];
        let outside = outside.into_iter().flatten().map(|at| at * self.megahertz);
        let timers = self.timers.values().map(|&(_, next)| next);
        self.due = timers
            .chain(self.sent_at)
            .chain(outside)
            .min()
            .unwrap_or(u64::MAX);
        self.pending = [TIMER1, RADIO, UART, SPI_SLAVE, TIMER0]
            .into_iter()
            .find_map(|unit| self.interrupt_of(unit));
    }

    fn hear_world(&mut self, cpu: Cpu) {
        let now = self.microsecond();
        while self.world.levels.front().is_some_and(|next| next.0 <= now) {
            let (_, pad, level) = self.world.levels.pop_front().unwrap();
            self.outside.insert(pad, level);
        }
        if self.world.packets.front().is_some_and(|next| next.0 <= now) {
            let (_, bytes, is_intact) = self.world.packets.pop_front().unwrap();
            if std::mem::take(&mut self.listens) {
                cpu.write(
                    self.register(RADIO + 0x504),
                    &[&[bytes.len() as u8], &bytes[..]].concat(),
                );
                self.registers
                    .extend([(RADIO + 0x400, is_intact.into()), (RADIO + 0x10C, 1)]);
            }
        }
        if self
            .world
            .selections
            .front()
            .is_some_and(|next| next.0 <= now)
        {
            let (_, mut bytes) = self.world.selections.pop_front().unwrap();
            if self.register(SPI_SLAVE + ENABLE) == 2 && std::mem::take(&mut self.slave_has_buffer)
            {
                bytes.truncate(self.register(SPI_SLAVE + 0x538) as usize);
                cpu.write(self.register(SPI_SLAVE + 0x534), &bytes);
                self.set(SPI_SLAVE + 0x53C, bytes.len() as u32);
                self.set(SPI_SLAVE + 0x104, 1);
                self.set(
                    SPI_SLAVE + 0x128,
                    self.register(SPI_SLAVE + SHORTS) >> 2 & 1,
                );
            }
        }
    }

    /// A unit's interrupt has the number of its page, and an event the bit of its place.
    fn interrupt_of(&self, unit: u32) -> Option<u32> {
        let (number, enabled) = (unit >> 12 & 31, self.register(unit + INTERRUPTS));
        let raised = (0..32)
            .any(|bit| enabled >> bit & 1 == 1 && self.register(unit + EVENTS + 4 * bit) != 0);
        let lines = self.register(NVIC_PEND) | u32::from(raised) << number;
        ((lines & self.register(NVIC_ENABLE)) >> number & 1 == 1).then_some(number)
    }

    pub fn acknowledge(&mut self, interrupt: u32) {
        self.set(NVIC_PEND, self.register(NVIC_PEND) & !(1 << interrupt));
        self.due = self.cycle;
    }

    pub fn sleep(&mut self, cpu: Cpu, end: u64) {
        while self.pending.is_none() && self.cycle < end {
            self.cycle = self.due.clamp(self.cycle, end);
            self.advance(cpu);
        }
    }
}

/// The base of a pad's GPIO port.
fn port(pad: u32) -> u32 {
    GPIO + pad / 32 * 0x300
}
