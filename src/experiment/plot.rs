//! Quality against questions: each series' median and range, and the theorems' bounds.

use plotters::prelude::*;

use crate::base::error::{Error, Result};
use crate::proof::guarantees::{general_bound, sortable_bound};

/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];
const LOWEST: f64 = 0.5;

pub struct Series {
    pub label: String,
    /// After each number of questions: the least, the 10th percentile, the median, the 90th, and the most.
    pub points: Vec<[f64; 5]>,
}

pub fn draw(title: &str, series: &[Series]) -> Result<String> {
    let mut svg = String::new();
    draw_into(&mut svg, title, series)
        .map_err(|cause| Error::unknown(format!("could not draw {title}: {cause}")))?;
    Ok(svg)
}

fn draw_into(svg: &mut String, title: &str, series: &[Series]) -> Result<(), Box<dyn std::error::Error>> {
    let questions = series.iter().map(|series| series.points.len() - 1).max().unwrap_or(1);
    let lowest = series
        .iter()
        .flat_map(|series| &series.points)
        .map(|point| (point[2] * 10.0).floor() / 10.0)
        .fold(LOWEST, f64::min);
    let area = SVGBackend::with_string(svg, (720, 460)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 22))
        .margin(12)
        .x_label_area_size(46)
        .y_label_area_size(58)
        .build_cartesian_2d(-0.5..questions as f64 + 0.5, lowest..1.01)?;
    let whole = |x: &f64| if x.fract() == 0.0 { format!("{x:.0}") } else { String::new() };
    let about = "questions (dot: median; thick bar: 10th to 90th percentile; thin: range)";
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.07))
        .x_labels(11)
        .x_label_formatter(&whole)
        .label_style(("sans-serif", 15))
        .x_desc(about)
        .y_desc("quality")
        .draw()?;

    let key = |style: ShapeStyle| move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style);
    // Series stand a little apart, so that their bars do not hide each other.
    let offset =
        |at: usize| (at as f64 - (series.len() as f64 - 1.0) / 2.0) * (0.6 / series.len() as f64).min(0.12);
    for (at, (series, colour)) in series.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let points = || {
            series
                .points
                .iter()
                .enumerate()
                .map(|(asked, point)| (asked as f64 + offset(at), point.map(|value| value.max(lowest))))
        };
        chart.draw_series(
            points().map(|(x, point)| PathElement::new([(x, point[0]), (x, point[4])], colour.mix(0.35))),
        )?;
        chart.draw_series(points().map(|(x, point)| {
            PathElement::new([(x, point[1]), (x, point[3])], colour.mix(0.35).stroke_width(4))
        }))?;
        let line = LineSeries::new(points().map(|(x, point)| (x, point[2])), colour.filled().stroke_width(2))
            .point_size(3);
        chart.draw_series(line)?.label(&series.label).legend(key(colour.stroke_width(3)));
    }
    for (bound, label, shade) in [
        (general_bound as fn(usize) -> f64, "bound for any space", 0.85),
        (sortable_bound, "bound if sortable", 0.4),
    ] {
        let style = BLACK.mix(shade).stroke_width(1);
        chart
            .draw_series(DashedLineSeries::new(
                (0..=questions).map(|asked| (asked as f64, bound(asked))),
                5,
                4,
                style,
            ))?
            .label(label)
            .legend(key(style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE.mix(0.92))
        .border_style(BLACK.mix(0.2))
        .draw()?;
    Ok(area.present()?)
}
