//! Heat maps side by side, under one colour bar. Bright is near zero, and black is infeasible.

use std::ops::Range;

use itertools::Itertools;
use maud::{Markup, html};
use plotters::style::colors::colormaps::ViridisRGB;

use super::frame::{Frame, Scale};
use super::{Axis, Drawing, Figure, INK, moved, stack, text_block, text_size};
use crate::style::{Px, Style};
use crate::tolerances::TICK;

/// Panels with the same axes and the same colours.
pub(crate) struct HeatMap {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// The colour bar's axis.
    pub(crate) colour: Axis,
    pub(crate) panels: Vec<Panel>,
}

pub(crate) struct Panel {
    pub(crate) label: String,
    /// A click in a page highlights everything that has the same key.
    pub(crate) key: String,
    pub(crate) style: Style,
    pub(crate) cells: Vec<Cell>,
}

pub(crate) struct Cell {
    /// The whole numbers that it covers on each axis.
    pub(crate) x: Range<usize>,
    pub(crate) y: Range<usize>,
    /// Zero or more, or `None` where nothing is feasible.
    pub(crate) value: Option<f64>,
    /// What hovering over it shows.
    pub(crate) tip: String,
}

impl Figure for HeatMap {
    fn draw(&self, width: f64) -> Drawing {
        const GUTTER: f64 = 20.0;
        let size = text_size(width);
        let across = if width < 600.0 { 1 } else { 2 };
        let each = (width + GUTTER) / across as f64 - GUTTER;
        let largest = self.cells().filter_map(|cell| cell.value).fold(0.0, f64::max);
        let largest = if largest > 0.0 { largest } else { 1.0 };
        let row = |panels: &[Panel]| {
            let labels =
                panels.iter().map(|panel| text_block(&panel.label, size, each - 24.0, INK));
            let labels = labels.collect_vec();
            let top = labels.iter().map(|label| label.height).fold(0.0, f64::max);
            let frame = self.frame((each, 0.78 * each), size);
            let body = html! {
                @for (column, (panel, label)) in panels.iter().zip(&labels).enumerate() {
                    g data-plan=(panel.key) {
                        (moved(column as f64 * (each + GUTTER), 0.0, &html! {
                            (panel.style.marker((8.0, 0.65 * size)))
                            (moved(22.0, 0.0, &label.body))
                            (moved(0.0, top, &cells(panel, &frame, largest)))
                        }))
                    }
                }
            };
            Drawing { height: top + 0.78 * each, body }
        };
        let bar = self.colour_bar(width, largest);
        stack([bar].into_iter().chain(self.panels.chunks(across).map(row)), 16.0)
    }
}

impl HeatMap {
    fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.panels.iter().flat_map(|panel| &panel.cells)
    }

    fn frame(&self, extent: (f64, f64), size: f64) -> Frame {
        let x = self.x.range(self.cells().flat_map(|cell| edges(&cell.x)), 0.0);
        let y = self.y.range(self.cells().flat_map(|cell| edges(&cell.y)), 0.0);
        Frame::new(&Scale::new(&self.x, x), &Scale::new(&self.y, y), extent, size - 1.0)
    }

    fn colour_bar(&self, width: f64, largest: f64) -> Drawing {
        const STEPS: u32 = 60;
        const LEFT: f64 = 12.0;
        let size = text_size(width) - 1.0;
        let length = (width - 130.0).min(420.0);
        let step = length / f64::from(STEPS);
        let ticks =
            Scale::new(&self.colour, 0.0..largest * (1.0 + TICK)).ticks((length / 60.0) as usize);
        let body = html! {
            @for i in 0..STEPS {
                rect x=(Px(LEFT + f64::from(i) * step)) width=(Px(step + 0.6)) height="14"
                    fill=(colour(Some(f64::from(i) / f64::from(STEPS - 1)))) {}
            }
            g font-size=(size) fill=(INK) {
                @for (value, label) in ticks {
                    @let x = Px(LEFT + length * value / largest);
                    path d={ "M" (x) " 14v4" } stroke=(INK) {}
                    text x=(x) y=(Px(20.0 + size)) text-anchor="middle" { (label) }
                }
                rect x=(Px(LEFT + length + 22.0)) width="14" height="14" fill=(colour(None)) {}
                text x=(Px(LEFT + length + 42.0)) y="12" { "infeasible" }
            }
        };
        let title = text_block(&self.colour.title, size, width, INK);
        let gap = Drawing { height: 4.0, body: html! {} };
        stack([gap, title, Drawing { height: 24.0 + size, body }], 4.0)
    }
}

fn edges(range: &Range<usize>) -> [f64; 2] {
    [range.start, range.end].map(|end| end as f64 - 0.5)
}

fn cells(panel: &Panel, frame: &Frame, largest: f64) -> Markup {
    html! {
        (frame.body)
        g shape-rendering="crispEdges" {
            @for cell in &panel.cells {
                @let [left, right] = edges(&cell.x).map(|x| frame.x(x).round());
                @let [bottom, top] = edges(&cell.y).map(|y| frame.y(y).round());
                rect x=(left) y=(top) width=(right - left) height=(bottom - top)
                    fill=(colour(cell.value.map(|value| value / largest))) { title { (cell.tip) } }
            }
        }
    }
}

/// Viridis, without its darkest fifth, which would look like the black of an infeasible cell.
fn colour(share: Option<f64>) -> String {
    share.map_or("#000".to_owned(), |share| {
        let colour = ViridisRGB::get_color(1.0 - 0.8 * share.clamp(0.0, 1.0));
        format!("#{:02x}{:02x}{:02x}", colour.0, colour.1, colour.2)
    })
}
