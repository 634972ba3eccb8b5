//! Decodes AVR instructions, as far as the stack and the flow of control go.

pub const SPL: u8 = 0x3D;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    Push,
    /// Addresses are in bytes.
    Call(u32),
    Jump(u32),
    Branch(u32),
    /// May skip the next instruction.
    Skip,
    IndirectCall,
    IndirectJump,
    Return,
    EnableInterrupts,
    In {
        register: u8,
        port: u8,
    },
    Out {
        register: u8,
        port: u8,
    },
    LoadImmediate {
        register: u8,
        value: u8,
    },
    /// `sbiw`
    SubtractWord {
        register: u8,
        value: u8,
    },
    /// `subi` or `sbci`
    SubtractImmediate {
        register: u8,
        value: u8,
    },
    /// `sub`
    SubtractRegister {
        register: u8,
    },
    Other,
}

/// The instruction at `address` and its length, if that is inside `flash`.
pub fn decode(flash: &[u8], address: u32) -> Option<(Instruction, u32)> {
    use Instruction::*;
    let word_at = |address: u32| {
        Some(u16::from_le_bytes(
            *flash.get(address as usize..)?.first_chunk()?,
        ))
    };
    let word = word_at(address)?;
    let relative = |words: i16| (address + 2).wrapping_add_signed(2 * i32::from(words));
    let far = || {
        Some(2 * (u32::from(word >> 3 & 0x3E | word & 1) << 16 | u32::from(word_at(address + 2)?)))
    };
    let register = (word >> 4 & 0x1F) as u8;
    let upper_register = 16 + (register & 0xF);
    let immediate = (word >> 4 & 0xF0 | word & 0xF) as u8;
    let port = (word >> 5 & 0x30 | word & 0xF) as u8;
    let is = |mask: u16, pattern: u16| word & mask == pattern;

    let instruction = match word {
        _ if is(0xFE0E, 0x940E) => return Some((Call(far()?), 4)),
        _ if is(0xFE0E, 0x940C) => return Some((Jump(far()?), 4)),
        // lds and sts
        _ if is(0xFC0F, 0x9000) => return Some((Other, 4)),
        0x9508 | 0x9518 => Return,
        0x9509 | 0x9519 => IndirectCall,
        0x9409 | 0x9419 => IndirectJump,
        0x9478 => EnableInterrupts,
        0xC000..=0xCFFF => Jump(relative((word << 4) as i16 >> 4)),
        0xD000..=0xDFFF => Call(relative((word << 4) as i16 >> 4)),
        0xF000..=0xF7FF => Branch(relative((word << 6) as i16 >> 9)),
        // cpse; sbic and sbis; sbrc and sbrs
        _ if is(0xFC00, 0x1000) || is(0xFD00, 0x9900) || is(0xFC08, 0xFC00) => Skip,
        _ if is(0xFE0F, 0x920F) => Push,
        0xB000..=0xB7FF => In { register, port },
        0xB800..=0xBFFF => Out { register, port },
        0xE000..=0xEFFF => LoadImmediate {
            register: upper_register,
            value: immediate,
        },
        0x4000..=0x5FFF => SubtractImmediate {
            register: upper_register,
            value: immediate,
        },
        0x9700..=0x97FF => SubtractWord {
            register: 24 + 2 * (register & 3),
            value: (word >> 2 & 0x30 | word & 0xF) as u8,
        },
        0x1800..=0x1BFF => SubtractRegister { register },
        _ => Other,
    };
    Some((instruction, 2))
}
