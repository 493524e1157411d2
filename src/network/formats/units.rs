//! The names and units that the graph formats and the tables share.

use crate::base::rational::{self, Rat, RatExt, power_of_ten};
use crate::base::table::{fold, is_currency_sign, split_unit};
use crate::network::draft::check_quantity;

pub const SOURCE: &[&str] =
    &["source", "src", "from", "origin", "sourcenode", "srcnode", "fromnode", "originnode"];
pub const TARGET: &[&str] = &[
    "target",
    "dst",
    "dest",
    "destination",
    "to",
    "targetnode",
    "dstnode",
    "destnode",
    "destinationnode",
    "tonode",
];
pub const CAPACITY: &[&str] = &["capacity", "capacities", "linkspeedraw", "bandwidth", "bw", "speed"];
pub const LATENCY: &[&str] = &["latency", "latencies", "delay"];
pub const WEIGHT: &[&str] = &["weight", "cost", "metric"];
pub const DEMAND: &[&str] = &["demand", "traffic", "volume", "rate", "bandwidth", "bw", "value"];
pub const INTERFACE: &[&str] = &["interface", "sourceinterface", "srcinterface"];
pub const FAR_INTERFACE: &[&str] = &["targetinterface", "dstinterface"];

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// In bit/s where a unit is given.
    Rate,
    /// In milliseconds.
    Time,
    Plain,
}

impl Measure {
    /// What a number in `unit` is multiplied by.
    pub fn factor(self, unit: &str) -> Option<Rat> {
        let lower = unit.to_lowercase();
        match self {
            _ if unit.is_empty() => Some(Rat::ONE),
            // "GB" may be bytes or a careless "Gb", so it is refused.
            Self::Rate if unit.ends_with('B') => None,
            Self::Rate => {
                let bytes = ["Bps", "B/s", "B_s"]
                    .iter()
                    .find_map(|suffix| unit.strip_suffix(suffix).map(str::to_lowercase));
                let bytes =
                    bytes.as_deref().or(lower.strip_suffix("bytes/s")).or(lower.strip_suffix("byte/s"));
                let suffixes =
                    ["bps", "bit/s", "bits/s", "b/s", "bit_s", "b_s", "bitpersec", "bits", "bit", "be", "b"];
                let prefix =
                    bytes.or(suffixes.iter().find_map(|suffix| lower.strip_suffix(suffix))).unwrap_or(&lower);
                let thousands = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix)?;
                Some(power_of_ten(3 * thousands as i32) * Rat::from(if bytes.is_some() { 8 } else { 1 }))
            }
            Self::Time => match lower.as_str() {
                "s" | "sec" | "seconds" => Some(power_of_ten(3)),
                "ms" | "msec" | "milliseconds" => Some(Rat::ONE),
                "us" | "µs" | "μs" | "usec" | "microseconds" => Some(power_of_ten(-3)),
                "ns" => Some(power_of_ten(-6)),
                _ => None,
            },
            Self::Plain => None,
        }
    }

    pub fn value(self, what: &str, number: &str, unit: &str) -> Result<f64, String> {
        let exact =
            rational::parse(number).ok_or_else(|| format!("{what} \"{number}{unit}\" is not a number"))?;
        let known = match self {
            Self::Rate => "k, M, G or T, with or without bps, or with B/s for bytes",
            Self::Time => "s, ms, us or ns",
            Self::Plain => "no unit",
        };
        let factor =
            self.factor(unit).ok_or_else(|| format!("{what} has the unknown unit {unit:?}; use {known}"))?;
        check_quantity(what, (exact * factor).float())
    }

    /// A number with its own unit, or else in `unit`.
    pub fn parse(self, what: &str, text: &str, unit: &str) -> Result<f64, String> {
        let (number, own) = split_unit(text.trim());
        self.value(what, &number, if own.is_empty() { unit } else { own })
    }

    /// If `header` is `name` or its plural, the unit that follows it, as in `Delays (us)` or `capacityGbps`.
    pub fn unit_in<'h>(self, header: &'h str, name: &str) -> Option<&'h str> {
        let end = (1..=header.len().min(60))
            .find(|&end| header.get(..end).is_some_and(|start| fold(start) == name))?;
        let rest = &header[end..];
        if rest.contains(|c| c == '%' || is_currency_sign(c)) {
            return None;
        }
        // One letter straight after a name is a plural, not seconds.
        let after_plural =
            rest.strip_prefix(['s', 'S']).filter(|rest| !rest.starts_with(char::is_alphanumeric));
        let unit = after_plural.unwrap_or(rest).trim_matches(|c: char| !c.is_alphanumeric());
        let unit = unit.strip_prefix("in ").unwrap_or(unit);
        self.factor(unit).map(|_| unit)
    }
}
