//! The general instructions, which an interpreter that is not tailored has whether or not the
//! program uses them. Those that need the collector or can raise come only with their use.

use super::{Format, Handler, Kind, Mode, Part};
use crate::WordSize;
use crate::lower::{ARITHMETIC_NAMES, CONDITION_NAMES, Form, MOVE, Operand};

pub fn handlers(size: WordSize) -> impl Iterator<Item = Handler> {
    let (acc, slot) = (
        Mode::Fixed(Operand::Acc),
        Mode::Fetch(Kind::Slot, Format::U8),
    );
    let constant = Mode::Fetch(
        Kind::Number,
        if size == WordSize::W16 {
            Format::I16
        } else {
            Format::I32
        },
    );
    let (offset, target) = (
        Mode::Fetch(Kind::Number, Format::U8),
        Mode::Fetch(Kind::Target, Format::I16),
    );
    let mut parts = Vec::new();
    let mut add = |name: &'static str, form, modes: &[Mode]| {
        parts.push(Part {
            name: name.into(),
            form,
            modes: modes.into(),
        })
    };
    for source in [slot, constant] {
        add(MOVE, Form::Statement, &[acc, source]);
        add(MOVE, Form::Statement, &[slot, source]);
        ARITHMETIC_NAMES
            .iter()
            .for_each(|name| add(name, Form::Value, &[acc, source]));
        for name in CONDITION_NAMES
            .iter()
            .filter(|name| !name.starts_with("IS_"))
        {
            add(name, Form::Truth, &[acc, source]);
            add(name, Form::Branch, &[acc, source, target]);
        }
    }
    add(MOVE, Form::Statement, &[slot, acc]);
    add("OFFSET", Form::Value, &[acc, constant]);
    add("GET_FIELD_ANYWHERE", Form::Value, &[acc, offset]);
    add("SET_FIELD", Form::Statement, &[slot, offset, acc]);
    ["GET_ITEM_ANYWHERE", "GET_BYTE_ANYWHERE"]
        .iter()
        .for_each(|name| add(name, Form::Value, &[slot, acc]));
    ["SET_ITEM", "SET_BYTE"]
        .iter()
        .for_each(|name| add(name, Form::Statement, &[slot, slot, acc]));
    ["GET_TAG_ANYWHERE", "BLOCK_LENGTH", "STRING_LENGTH_ANYWHERE"]
        .iter()
        .for_each(|name| add(name, Form::Value, &[acc]));
    ["IS_INT", "IS_BLOCK"]
        .iter()
        .for_each(|name| add(name, Form::Branch, &[acc, target]));
    ["BY_INT", "BY_TAG"]
        .iter()
        .for_each(|name| add(name, Form::Table, &[acc, target]));
    add("JUMP", Form::Jump, &[target]);
    parts.into_iter().map(|part| Handler { parts: vec![part] })
}
