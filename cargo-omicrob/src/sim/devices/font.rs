//! The board library's font, which the simulator draws with and reads screens by.

use super::Bitmap;
use std::sync::LazyLock;

/// The columns that a character takes, its gap included.
pub const ADVANCE: usize = 6;

static COLUMNS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let escapes = include_str!("../../../../ocaml-stdlib/circuits/font.ml")
        .split("\\x")
        .skip(1);
    escapes
        .filter_map(|digits| u8::from_str_radix(digits.get(..2)?, 16).ok())
        .collect()
});

/// Five columns, each with its top pixel in bit 0. A box stands for what is not printable ASCII.
pub fn glyph(code: u8) -> &'static [u8] {
    let index = usize::from(code.wrapping_sub(b' ')).min(95);
    &COLUMNS[5 * index..5 * index + 5]
}

/// Whether `text` stands anywhere in the picture.
pub fn shows(picture: &Bitmap, text: &[u8]) -> bool {
    let stands_at = |left: usize, top: usize| {
        text.iter().enumerate().all(|(index, &code)| {
            glyph(code).iter().enumerate().all(|(x, column)| {
                (0..8).all(|y| {
                    picture.get(left + index * ADVANCE + x, top + y) == (column >> y & 1 == 1)
                })
            })
        })
    };
    (0..picture.height).any(|top| (0..picture.width).any(|left| stands_at(left, top)))
}
