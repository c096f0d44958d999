//! Axes that fit their data and put ticks on round numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scale {
    Linear,
    Log10,
    Log2,
}

/// An axis: its title and its scale. Its range follows the data.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) title: String,
    scale: Scale,
    range: Option<Range<f64>>,
}

impl Axis {
    /// A linear axis, from zero unless some data lie below.
    pub fn linear(title: &str) -> Self {
        Self { title: title.to_owned(), scale: Scale::Linear, range: None }
    }

    /// A logarithmic axis with decimal ticks.
    pub fn log(title: &str) -> Self {
        Self { scale: Scale::Log10, ..Self::linear(title) }
    }

    /// A logarithmic axis with ticks at powers of two.
    pub fn log2(title: &str) -> Self {
        Self { scale: Scale::Log2, ..Self::linear(title) }
    }

    /// Shows exactly `range`. Points outside it are left out.
    pub fn within(self, range: Range<f64>) -> Self {
        Self { range: Some(range), ..self }
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        value.is_finite()
            && (self.scale == Scale::Linear || value > 0.0)
            && self.range.as_ref().is_none_or(|range| (range.start..=range.end).contains(&value))
    }

    /// Settles the range, with `margin` of its length to spare around `values`.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, margin: f64) -> Fitted {
        let bounds = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = bounds.unwrap_or((1.0, 1.0));
        let range = self.range.clone().unwrap_or_else(|| match self.scale {
            Scale::Linear if high <= low.min(0.0) => low..low + 1.0,
            Scale::Linear => low.min(0.0)..high + (high - low.min(0.0)) * margin,
            Scale::Log10 | Scale::Log2 => {
                let spare = (high / low).max(2.0).powf(margin);
                low / spare..high * spare
            }
        });
        Fitted { scale: self.scale, range }
    }
}

/// An axis with its range settled, as plotters wants it.
#[derive(Clone)]
pub(super) struct Fitted {
    scale: Scale,
    range: Range<f64>,
}

impl Ranged for Fitted {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let place = |value: f64| if self.scale == Scale::Linear { value } else { value.ln() };
        let (start, end) = (place(self.range.start), place(self.range.end));
        from + ((place(*value) - start) / (end - start) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        let Range { start, end } = self.range;
        let round = |digits: &'static [f64]| {
            (-20..20).flat_map(move |power| digits.iter().map(move |d| d * 10_f64.powi(power)))
        };
        let mut ticks: Vec<f64> = match self.scale {
            Scale::Linear => {
                let step = round(&[1.0, 2.0, 5.0]).find(|step| step * 9.0 >= end - start);
                let step = step.unwrap_or(end - start);
                (0..12).map(|i| ((start / step).floor() + f64::from(i)) * step).collect()
            }
            Scale::Log10 if end / start > 2000.0 => round(&[1.0]).collect(),
            Scale::Log10 if end / start > 12.0 => round(&[1.0, 2.0, 5.0]).collect(),
            Scale::Log10 => round(&[1.0, 1.5, 2.0, 3.0, 5.0, 7.0]).collect(),
            Scale::Log2 => {
                let step = ((end / start).log2() / 9.0).ceil() as usize;
                (-60..60).step_by(step.max(1)).map(|power| 2_f64.powi(power)).collect()
            }
        };
        ticks.retain(|tick| (start..=end).contains(tick));
        ticks
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Fitted {
    fn format_ext(&self, &value: &f64) -> String {
        let plain = |value: f64| ((value * 1e6).round() / 1e6 + 0.0).to_string();
        if self.scale == Scale::Log2 && !(1.0..=512.0).contains(&value) {
            return format!("2{}", superscript(value.log2().round() as i32));
        }
        if value == 0.0 || (1e-3..1e3).contains(&value.abs()) {
            return plain(value);
        }
        let power = (value.abs().log10() + 1e-9).floor() as i32;
        match plain(value / 10_f64.powi(power)).as_str() {
            "1" => format!("10{}", superscript(power)),
            digits => format!("{digits}·10{}", superscript(power)),
        }
    }
}

fn superscript(power: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    power.to_string().chars().map(|c| c.to_digit(10).map_or('⁻', |d| DIGITS[d as usize])).collect()
}
