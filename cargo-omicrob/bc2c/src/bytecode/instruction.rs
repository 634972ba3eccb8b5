//! Decodes OCaml's 153 opcodes, folding the shorthand ones into their general forms.

use super::damaged;
use crate::Diagnostic;
use crate::ir::{Arith, Condition};

/// Code addresses count words from the start of the code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instruction {
    Nothing,
    Access(u32),
    Pop(u32),
    Assign(u32),
    EnvAccess(u32),
    PushReturnAddress,
    Apply {
        arguments: u32,
        has_return_address: bool,
    },
    TailApply(u32),
    Return,
    Grab(u32),
    Closures {
        variables: u32,
        entries: Vec<u32>,
        recursive: bool,
    },
    OffsetClosure(i32),
    GetGlobal {
        global: u32,
        field: Option<u32>,
    },
    SetGlobal(u32),
    MakeBlock {
        size: u32,
        tag: u32,
    },
    GetField(u32),
    SetField(u32),
    Length,
    GetItem,
    SetItem,
    GetByte,
    SetByte,
    Branch(u32),
    /// Jumps when `constant condition accumulator` holds.
    BranchIf {
        constant: i32,
        condition: Condition,
        target: u32,
    },
    Switch {
        ints: Vec<u32>,
        tags: Vec<u32>,
    },
    Not,
    PushTrap(u32),
    PopTrap,
    Raise {
        again: bool,
    },
    CallPrimitive {
        arguments: u32,
        primitive: u32,
    },
    Constant(i32),
    Negate,
    Arith(Arith),
    Compare(Condition),
    OffsetInt(i32),
    OffsetRef(i32),
    IsInt,
    GetMethod,
    GetPublicMethod(i32),
    GetDynamicMethod,
    Stop,
    Effect,
}

pub struct Decoded {
    pub pc: u32,
    /// Whether the accumulator is pushed first.
    pub push: bool,
    pub instruction: Instruction,
    pub is_target: bool,
}

pub struct Code {
    pub instructions: Vec<Decoded>,
}

impl Code {
    pub fn decode(section: &[u8]) -> Result<Self, Diagnostic> {
        let words = section
            .as_chunks()
            .0
            .iter()
            .map(|&word| i32::from_le_bytes(word));
        let mut reader = Reader {
            words: words.collect(),
            next: 0,
            targets: Vec::new(),
        };
        let mut instructions = Vec::new();
        while reader.next < reader.words.len() {
            let pc = reader.next as u32;
            let (push, instruction) = reader.instruction()?;
            instructions.push(Decoded {
                pc,
                push,
                instruction,
                is_target: false,
            });
        }
        let mut code = Self { instructions };
        for target in reader.targets {
            let index = code.index(target)?;
            code.instructions[index].is_target = true;
        }
        Ok(code)
    }

    pub fn index(&self, pc: u32) -> Result<usize, Diagnostic> {
        let found = self
            .instructions
            .binary_search_by_key(&pc, |decoded| decoded.pc);
        found.map_err(|_| damaged("a jump lands outside its instructions"))
    }
}

struct Reader {
    words: Vec<i32>,
    next: usize,
    targets: Vec<u32>,
}

impl Reader {
    fn int(&mut self) -> Result<i32, Diagnostic> {
        self.next += 1;
        self.words
            .get(self.next - 1)
            .copied()
            .ok_or_else(|| damaged("its code ends inside an instruction"))
    }

    fn count(&mut self) -> Result<u32, Diagnostic> {
        u32::try_from(self.int()?).map_err(|_| damaged("an instruction has a negative operand"))
    }

    /// Offsets count from the first of them.
    fn targets(&mut self, count: u32) -> Result<Vec<u32>, Diagnostic> {
        let base = self.next as u32;
        let targets: Vec<u32> = (0..count)
            .map(|_| Ok(base.wrapping_add_signed(self.int()?)))
            .collect::<Result<_, Diagnostic>>()?;
        self.targets.extend(&targets);
        Ok(targets)
    }

    fn target(&mut self) -> Result<u32, Diagnostic> {
        Ok(self.targets(1)?[0])
    }

    /// The operand of a family whose opcodes up to `general` imply it, from `first` on.
    fn implied(
        &mut self,
        opcode: u32,
        general: u32,
        shorthands: u32,
        first: u32,
    ) -> Result<u32, Diagnostic> {
        if opcode == general {
            self.count()
        } else {
            Ok(first + shorthands - (general - opcode))
        }
    }

    fn instruction(&mut self) -> Result<(bool, Instruction), Diagnostic> {
        let opcode = self.count()?;
        let plain = match opcode {
            9 => return Ok((true, Instruction::Nothing)),
            10..=18 => opcode - 10,
            26..=30 | 104..=108 => opcode - 5,
            49..=52 => opcode - 4,
            54 | 56 => opcode - 1,
            60 | 61 => opcode - 2,
            _ => opcode,
        };
        Ok((plain != opcode, self.plain(plain)?))
    }

    fn plain(&mut self, opcode: u32) -> Result<Instruction, Diagnostic> {
        use Arith::*;
        use Condition::*;
        use Instruction as I;
        const CONDITIONS: [Condition; 6] = [Eq, Ne, Lt, Le, Gt, Ge];
        Ok(match opcode {
            0..=8 => I::Access(self.implied(opcode, 8, 8, 0)?),
            19 => I::Pop(self.count()?),
            20 => I::Assign(self.count()?),
            21..=25 => I::EnvAccess(self.implied(opcode, 25, 4, 1)?),
            31 => self.int().map(|_| I::PushReturnAddress)?,
            32 => I::Apply {
                arguments: self.count()?,
                has_return_address: true,
            },
            33..=35 => I::Apply {
                arguments: opcode - 32,
                has_return_address: false,
            },
            36..=39 => {
                let arguments = if opcode == 36 {
                    self.count()?
                } else {
                    opcode - 36
                };
                self.int().map(|_| I::TailApply(arguments))?
            }
            40 => self.int().map(|_| I::Return)?,
            41 | 92 => I::Nothing, // RESTART, CHECK_SIGNALS
            42 => I::Grab(self.count()?),
            43 => I::Closures {
                variables: self.count()?,
                entries: self.targets(1)?,
                recursive: false,
            },
            44 => {
                let functions = self.count()?;
                I::Closures {
                    variables: self.count()?,
                    entries: self.targets(functions)?,
                    recursive: true,
                }
            }
            45..=47 => I::OffsetClosure((opcode as i32 - 46) * 3),
            48 => I::OffsetClosure(self.int()?),
            53 => I::GetGlobal {
                global: self.count()?,
                field: None,
            },
            55 => I::GetGlobal {
                global: self.count()?,
                field: Some(self.count()?),
            },
            57 => I::SetGlobal(self.count()?),
            58 | 59 => I::MakeBlock {
                size: 0,
                tag: self.implied(opcode, 59, 1, 0)?,
            },
            62 => I::MakeBlock {
                size: self.count()?,
                tag: self.count()?,
            },
            63..=65 => I::MakeBlock {
                size: opcode - 62,
                tag: self.count()?,
            },
            66 => I::MakeBlock {
                size: self.count()?,
                tag: 0,
            },
            67..=71 => I::GetField(self.implied(opcode, 71, 4, 0)?),
            72 => I::GetField(self.count()?),
            73..=77 => I::SetField(self.implied(opcode, 77, 4, 0)?),
            78 => I::SetField(self.count()?),
            79 => I::Length,
            80 => I::GetItem,
            81 => I::SetItem,
            82 | 148 => I::GetByte,
            83 => I::SetByte,
            84 => I::Branch(self.target()?),
            85 | 86 => I::BranchIf {
                constant: 0,
                condition: if opcode == 85 { Ne } else { Eq },
                target: self.target()?,
            },
            87 => {
                let sizes = self.int()? as u32;
                let mut ints = self.targets((sizes & 0xFFFF) + (sizes >> 16))?;
                I::Switch {
                    tags: ints.split_off(sizes as usize & 0xFFFF),
                    ints,
                }
            }
            88 => I::Not,
            89 => I::PushTrap(self.target()?),
            90 => I::PopTrap,
            91 | 146 | 147 => I::Raise {
                again: opcode == 146,
            },
            93..=97 => I::CallPrimitive {
                arguments: opcode - 92,
                primitive: self.count()?,
            },
            98 => I::CallPrimitive {
                arguments: self.count()?,
                primitive: self.count()?,
            },
            99..=102 => I::Constant(opcode as i32 - 99),
            103 => I::Constant(self.int()?),
            109 => I::Negate,
            110..=120 => I::Arith(
                [Add, Sub, Mul, Div, Mod, And, Or, Xor, Lsl, Lsr, Asr][opcode as usize - 110],
            ),
            121..=126 => I::Compare(CONDITIONS[opcode as usize - 121]),
            127 => I::OffsetInt(self.int()?),
            128 => I::OffsetRef(self.int()?),
            129 => I::IsInt,
            130 => I::GetMethod,
            131..=136 => I::BranchIf {
                constant: self.int()?,
                condition: CONDITIONS[opcode as usize - 131],
                target: self.target()?,
            },
            137 => I::Compare(Below),
            138 => I::Compare(AboveEq),
            139 | 140 => I::BranchIf {
                constant: self.int()?,
                condition: if opcode == 139 { Below } else { AboveEq },
                target: self.target()?,
            },
            141 => {
                let label = self.int()?;
                self.int().map(|_cache| I::GetPublicMethod(label))?
            }
            142 => I::GetDynamicMethod,
            143 => I::Stop,
            149 | 150 => I::Effect,
            151 | 152 => self.int().map(|_| I::Effect)?,
            _ => {
                return Err(damaged(format!(
                    "its code holds the unknown opcode {opcode}"
                )));
            }
        })
    }
}
