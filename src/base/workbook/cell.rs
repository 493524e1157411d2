//! A workbook's cell as text: as it shows, but with all of a number's digits.

use calamine::DataRef;
use ssfmt::{FormatOptions, NumberFormat};

/// A format can divide by a thousand this often, to show bit/s as Tbit/s.
const MOST_THOUSANDS: i32 = 4;

pub fn text(value: &DataRef, format: Option<&NumberFormat>) -> String {
    match value {
        DataRef::Float(number) => {
            format.and_then(|format| formatted(*number, format)).unwrap_or_else(|| number.to_string())
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let date =
                if moment.as_f64() < 1.0 { String::new() } else { format!("{year}-{month:02}-{day:02} ") };
            format!("{date}{hour:02}:{minute:02}:{second:02}")
        }
        other => calamine::Data::from(other.clone()).to_string().replace(['\n', '\r'], " "),
    }
}

/// The number with the words that its format puts around it, such as `R007` or `2.54 Gbps`. `None` where they add nothing.
fn formatted(number: f64, format: &NumberFormat) -> Option<String> {
    // A small number may show as 0, which does not tell its scale. A larger one does.
    for larger in 0..=MOST_THOUSANDS {
        let probe = number.abs() * 1000_f64.powi(larger);
        let shown = format.try_format(probe, &FormatOptions::default()).ok()?;
        let start = shown.find(|c: char| c.is_ascii_digit())?;
        let end = shown.rfind(|c: char| c.is_ascii_digit())? + 1;
        let (before, digits, after) = (&shown[..start], shown[start..end].replace(',', ""), &shown[end..]);
        let value: f64 = digits.parse().ok().filter(|_| !after.contains('%') && !before.ends_with('.'))?;
        if value == 0.0 && number != 0.0 {
            continue;
        }
        let thousands = if number == 0.0 { 0 } else { (libm::log10(probe / value) / 3.0).round() as i32 };
        // Only a rate or a time is converted back. As `1.5 M€`, a number has merely been shortened.
        let is_converted = ["bps", "/s", " s", " ms"].iter().any(|unit| after.trim_end().ends_with(unit));
        if thousands != 0 && !is_converted {
            return None;
        }
        let exact: f64 = format!("{}e{}", number.abs(), -3 * thousands).parse().ok()?;
        let digits = if exact == value { digits } else { exact.to_string() };
        return Some(format!(
            "{}{}{digits}{after}",
            if number < 0.0 { "-" } else { "" },
            before.trim_start()
        ));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_its_words_and_its_scale_but_rounds_nothing() {
        for (number, code, expected) in [
            (2.54, r#"0 "Gbps""#, "2.54 Gbps"),
            (2.5e9, r#"0.0,,, "Gbps""#, "2.5 Gbps"),
            (400.0, r#"0,, "Mbps""#, "0.0004 Mbps"),
            (2500.0, r#"[>=1000]0.0, "Gbps";0 "Mbps""#, "2.5 Gbps"),
            (100.0, r#"[>=1000]0.0, "Gbps";0 "Mbps""#, "100 Mbps"),
            (5400.0, r#"#,##0,"k""#, "5400"),
            (1.5e6, r#"0.0,, "M€""#, "1500000"),
            (7.0, r#""R"000"#, "R007"),
            (1.1, "0.00", "1.10"),
            (0.055, "0%", "0.055"),
            (0.5, "#.00", "0.5"),
            (1.5, "# ?/?", "1.5"),
            (12345.0, "0.00E+00", "12345"),
            (-1500.255, r##""$"#,##0.00;("$"#,##0.00)"##, "-$1500.255"),
            (0.0, r#"0;-0;"none""#, "0"),
        ] {
            let format = NumberFormat::parse(code).unwrap();
            assert_eq!(text(&DataRef::Float(number), Some(&format)), expected, "{code}");
        }
    }
}
