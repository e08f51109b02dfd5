//! Decimals as integer attributes.

use crate::base::error::{Error, Why};
use core::fmt::{self, Write};

/// Turns a decimal into an integer attribute by keeping `places` digits after the point.
///
/// It rounds the digits that the number prints with, half away from zero, so `1.005` with two
/// places is 101 although the nearest `f64` is slightly less.
///
/// # Errors
///
/// [`Error::Invalid`] for NaN and infinity, and [`Error::Overflow`] beyond `i64`.
pub fn fixed(value: f64, places: u32) -> Result<i64, Error> {
    let mut decimal = Scientific::default();
    if !value.is_finite() || write!(decimal, "{:e}", value.abs()).is_err() {
        return Err(Why::DecimalNotFinite { value }.into());
    }
    decimal
        .scaled(places)
        .and_then(|magnitude| i64::try_from(if value < 0.0 { -magnitude } else { magnitude }).ok())
        .ok_or_else(|| Why::DecimalOverflow { value, places }.into())
}

/// Reads `d.ddde-x` as it is written, without a buffer.
#[derive(Default)]
struct Scientific {
    digits: i128,
    digit_count: i64,
    exponent: Option<i64>,
    negative_exponent: bool,
}

impl Scientific {
    fn scaled(&self, places: u32) -> Option<i128> {
        let exponent = self.exponent? * if self.negative_exponent { -1 } else { 1 };
        let power = exponent - (self.digit_count - 1) + i64::from(places);
        let scale = u32::try_from(power.unsigned_abs()).ok().and_then(|e| 10_i128.checked_pow(e));
        match scale {
            _ if self.digits == 0 => Some(0),
            _ if power >= 0 => self.digits.checked_mul(scale?),
            Some(scale) => Some((self.digits + scale / 2) / scale),
            None => Some(0),
        }
    }
}

impl Write for Scientific {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            match (character.to_digit(10), &mut self.exponent) {
                (Some(digit), Some(exponent)) => *exponent = *exponent * 10 + i64::from(digit),
                (Some(digit), None) => {
                    self.digits = self.digits * 10 + i128::from(digit);
                    self.digit_count += 1;
                }
                (None, _) if character == 'e' => self.exponent = Some(0),
                (None, _) => self.negative_exponent |= character == '-',
            }
        }
        Ok(())
    }
}
