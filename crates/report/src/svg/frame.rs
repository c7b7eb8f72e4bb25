//! The axes of a plot, and the map from values to pixels.

use std::ops::Range;

use maud::{Markup, PreEscaped};
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::text_width;
use crate::tolerances::{FLAT, TICK};
use crate::words::fixed;

/// An axis: its title, and how its ticks are written.
#[derive(Clone)]
pub(crate) struct Axis {
    pub(crate) title: String,
    ticks: Ticks,
}

#[derive(Clone, Copy, PartialEq)]
enum Ticks {
    Values,
    Counts,
    Shares,
    Rates,
}

impl Axis {
    /// An axis of any numbers.
    pub(crate) fn values(title: impl Into<String>) -> Self {
        Self { title: title.into(), ticks: Ticks::Values }
    }

    /// An axis of whole numbers.
    pub(crate) fn counts(title: impl Into<String>) -> Self {
        Self { title: title.into(), ticks: Ticks::Counts }
    }

    /// An axis of shares from 0 to 1, written in percent.
    pub(crate) fn shares(title: impl Into<String>) -> Self {
        Self { title: title.into(), ticks: Ticks::Shares }
    }

    /// An axis of any numbers, written in percent.
    pub(crate) fn rates(title: impl Into<String>) -> Self {
        Self { title: title.into(), ticks: Ticks::Rates }
    }

    /// A range around the values with this share of their spread to spare on each side. It has a
    /// width that ticks can divide even if they are all equal.
    pub(super) fn range(&self, values: impl Iterator<Item = f64>, spare: f64) -> Range<f64> {
        let ends = values.fold(None, |ends, value| {
            let (low, high) = ends.unwrap_or((value, value));
            Some((value.min(low), value.max(high)))
        });
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match self.ticks {
            _ if high - low > FLAT * size => (high - low) * spare,
            Ticks::Counts => 0.5,
            Ticks::Values | Ticks::Rates if size > 0.0 => 0.05 * size,
            _ => 0.05,
        };
        low - margin..high + margin
    }
}

/// An axis over a range.
pub(super) struct Scale<'a> {
    pub(super) axis: &'a Axis,
    pub(super) range: Range<f64>,
    /// The part of the range in which ticks are labelled.
    pub(super) labelled: Range<f64>,
}

impl<'a> Scale<'a> {
    pub(super) fn new(axis: &'a Axis, range: Range<f64>) -> Self {
        Self { axis, labelled: range.clone(), range }
    }

    fn span(&self) -> f64 {
        self.range.end - self.range.start
    }

    /// The number of ticks, lowered so that none falls between two counts.
    fn limit(&self, ticks: usize) -> usize {
        if self.axis.ticks == Ticks::Counts { ticks.min(self.span() as usize + 1) } else { ticks }
    }

    /// Up to `most` round values with their labels.
    pub(super) fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let values = RangedCoordf64::from(self.range.clone()).key_points(most);
        let step = values.get(1).map_or(self.span() / 10.0, |second| second - values[0]);
        values.iter().map(|&value| (value, self.label(value, step))).collect()
    }

    fn label(&self, value: f64, step: f64) -> String {
        let decimals = |step: f64| (-(step * 1.001).log10().floor()).max(0.0) as usize;
        let size = self.range.start.abs().max(self.range.end.abs());
        match self.axis.ticks {
            _ if !self.labelled.contains(&value) => String::new(),
            Ticks::Counts if (value - value.round()).abs() > TICK * size.max(1.0) => String::new(),
            Ticks::Counts => fixed(value, 0),
            Ticks::Shares if !(-TICK..=1.0 + TICK).contains(&value) => String::new(),
            Ticks::Shares | Ticks::Rates => fixed(100.0 * value, decimals(100.0 * step)) + "%",
            Ticks::Values if value.abs() < step / 2.0 => "0".to_owned(),
            Ticks::Values if (1e-4..1e12).contains(&size) => fixed(value, decimals(step)),
            Ticks::Values => {
                let digits = decimals(step / 10_f64.powf(value.abs().log10().floor()));
                format!("{value:.digits$e}").replacen('-', "−", usize::from(value < 0.0))
            }
        }
    }

    /// The width of the widest label among `most` ticks.
    pub(super) fn widest(&self, most: usize, size: f64) -> f64 {
        self.ticks(most).iter().map(|(_, label)| text_width(label, size)).fold(0.0, f64::max)
    }
}

/// Axes with their grid, ticks and titles.
pub(super) struct Frame {
    pub(super) body: Markup,
    /// The pixels inside the axes, from left to right and from top to bottom.
    pub(super) xs: Range<f64>,
    pub(super) ys: Range<f64>,
    values: [Range<f64>; 2],
}

impl Frame {
    /// Axes that fill a box of this width and height, with text of this size.
    pub(super) fn new(x: &Scale, y: &Scale, (width, height): (f64, f64), size: f64) -> Self {
        let y_count = y.limit((height / 45.0) as usize);
        let left = y.widest(y_count, size) + 2.0 * size + 6.0;
        let x_width = x.widest(10, size);
        let x_count = ((width - left) / (x_width + 1.6 * size)).clamp(3.0, 11.0) as usize;
        let x_count = x.limit(x_count);
        let label = |ticks: Vec<(f64, String)>| {
            move |value: &f64| {
                let tick = ticks.iter().find(|(at, _)| at == value);
                tick.map(|(_, label)| label.clone()).unwrap_or_default()
            }
        };
        // Plotters sets text at 1/1.24 of the size that it is given.
        let font = ("sans-serif", size * 1.24).into_font().color(&RGBColor(31, 36, 48));
        let mut svg = String::new();
        let pixels = {
            let canvas = SVGBackend::with_string(&mut svg, (width as u32, height as u32));
            let canvas = canvas.into_drawing_area();
            let mut chart = ChartBuilder::on(&canvas)
                .margin_top(8)
                .margin_right((x_width / 2.0).max(8.0))
                .x_label_area_size(3.0 * size + 4.0)
                .y_label_area_size(left)
                .build_cartesian_2d(x.range.clone(), y.range.clone())
                .expect("laying out a chart in memory cannot fail");
            let mut mesh = chart.configure_mesh();
            if x.axis.ticks == Ticks::Counts {
                mesh.disable_x_mesh();
            }
            mesh.max_light_lines(0)
                .light_line_style(TRANSPARENT)
                .bold_line_style(RGBColor(232, 234, 238))
                .axis_style(RGBColor(138, 143, 152))
                .label_style(font)
                .x_labels(x_count)
                .y_labels(y_count)
                .x_label_formatter(&label(x.ticks(x_count)))
                .y_label_formatter(&label(y.ticks(y_count)))
                .x_desc(&x.axis.title)
                .y_desc(&y.axis.title)
                .draw()
                .expect("drawing into a string cannot fail");
            chart.plotting_area().get_pixel_range()
        };
        let inside = |pixels: Range<i32>| f64::from(pixels.start)..f64::from(pixels.end - 1);
        let values = [x.range.clone(), y.range.clone()];
        Self { body: PreEscaped(svg), xs: inside(pixels.0), ys: inside(pixels.1), values }
    }

    /// The pixel of a value on the horizontal axis.
    pub(super) fn x(&self, value: f64) -> f64 {
        self.xs.start + self.share(0, value) * (self.xs.end - self.xs.start)
    }

    /// The pixel of a value on the vertical axis.
    pub(super) fn y(&self, value: f64) -> f64 {
        self.ys.end - self.share(1, value) * (self.ys.end - self.ys.start)
    }

    fn share(&self, axis: usize, value: f64) -> f64 {
        let Range { start, end } = self.values[axis];
        (value - start) / (end - start)
    }
}
