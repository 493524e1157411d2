//! Designs as pictures and pages, for the web teacher and for reports. Every name passes through [`escape`].

pub mod comparison;
pub mod decisions;
mod layout;
mod map;
pub mod page;
mod shades;
mod trade_off;

/// Text that stays text in HTML and SVG, also within a quoted attribute.
pub fn escape(text: &str) -> String {
    let text = crate::base::text::printable(text);
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
