//! Floats to and from text. The conversions are correctly rounded, here and in the firmware,
//! which is left the rare forms: hexadecimal, and formats that `Printf` does not make.

use super::builder::File;
use super::{Context, Interrupt, Outcome, Primitive, Raise, Returns};
use crate::WordSize;
use crate::ir::{TAG_STRING, Value};

const BAD_FORMAT: Raise = Raise::invalid_argument("FORMAT_FLOAT", "format_float");
const NOT_FLOAT: Raise = Raise::failure("FLOAT_OF_STRING", "float_of_string");

/// Far below the longest string of any target.
const MOST_DIGITS: usize = 2000;

pub const TABLE: &[Primitive] = &[
    File("float_format.h")
        .allocating("caml_format_float", 2, Returns::Opaque(TAG_STRING))
        .raises(&[BAD_FORMAT])
        .with(|cx, arg| {
            let text = format(cx.string(arg[0])?, cx.float(arg[1])?).ok_or(Interrupt::Stop)?;
            cx.burn(text.len() as u64)?;
            Ok(cx.make_string(text))
        }),
    File("float_hex.h")
        .allocating("caml_hexstring_of_float", 3, Returns::Opaque(TAG_STRING))
        .raises(&[BAD_FORMAT]),
    File("float_parse.h")
        .raising("caml_float_of_string", 1, Returns::Float)
        .raises(&[NOT_FLOAT])
        .with(parse),
];

fn format(format: &[u8], number: f64) -> Option<String> {
    let (&conversion, rest) = format.strip_prefix(b"%")?.split_last()?;
    let (flag, precision) = str::from_utf8(rest).ok()?.split_once('.')?;
    let precision = precision
        .parse()
        .ok()
        .filter(|&n: &usize| n <= MOST_DIGITS)?;
    let sign = match flag {
        "" | "+" | " " if number.is_sign_negative() => "-",
        "" | "+" | " " => flag,
        _ => return None,
    };
    let magnitude = number.abs();
    let digits = match conversion.to_ascii_lowercase() {
        b'e' | b'f' | b'g' if number.is_nan() => "nan".into(),
        b'e' | b'f' | b'g' if number.is_infinite() => "inf".into(),
        b'f' => format!("{magnitude:.precision$}"),
        b'e' => {
            let (mantissa, exponent) = scientific(magnitude, precision)?;
            format!("{mantissa}e{exponent:+03}")
        }
        b'g' => general(magnitude, precision.max(1))?,
        _ => return None,
    };
    let text = format!("{sign}{digits}");
    Some(if conversion.is_ascii_uppercase() {
        text.to_uppercase()
    } else {
        text
    })
}

fn scientific(magnitude: f64, precision: usize) -> Option<(String, i64)> {
    let text = format!("{magnitude:.precision$e}");
    let (mantissa, exponent) = text.split_once('e')?;
    Some((mantissa.into(), exponent.parse().ok()?))
}

/// C's `%g`.
fn general(magnitude: f64, digits: usize) -> Option<String> {
    fn trim(text: &str) -> &str {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.')
        } else {
            text
        }
    }
    let (mantissa, exponent) = scientific(magnitude, digits - 1)?;
    Some(if (-4..digits as i64).contains(&exponent) {
        let precision = (digits as i64 - 1 - exponent) as usize;
        trim(&format!("{magnitude:.precision$}")).into()
    } else {
        format!("{}e{exponent:+03}", trim(&mantissa))
    })
}

fn parse(cx: &mut Context, arg: &[Value]) -> Outcome<Value> {
    cx.burn(cx.string(arg[0])?.len() as u64)?;
    let text = String::from_utf8_lossy(cx.string(arg[0])?).replace('_', "");
    if text.contains(['x', 'X']) {
        return Err(Interrupt::Stop);
    }
    let text = text.trim_start_matches([' ', '\t', '\n', '\x0B', '\x0C', '\r']);
    let number = match cx.word_size {
        WordSize::W64 => text.parse(),
        _ => text.parse::<f32>().map(f64::from),
    };
    number.map_or(NOT_FLOAT.raise(), |number| Ok(cx.make_float(number)))
}
