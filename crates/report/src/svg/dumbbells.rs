//! Pairs of values joined by a line, with a lane for each plan and a panel for each measure.

use itertools::Itertools;
use maud::{Markup, html};

use super::frame::Scale;
use super::{
    Axis, Drawing, FAINT_INK, Figure, INK, moved, stack, text_block, text_size, text_width,
};
use crate::style::{Px, Style};

const LANE: f64 = 22.0;
const GUTTER: f64 = 28.0;

pub(crate) struct Dumbbells {
    /// One for each panel.
    pub(crate) axes: Vec<Axis>,
    /// What the ring and the marker stand for.
    pub(crate) ends: [&'static str; 2],
    pub(crate) lanes: Vec<Lane>,
}

pub(crate) struct Lane {
    pub(crate) label: String,
    /// A click in a page highlights everything that has the same key. It is the label on a phone.
    pub(crate) key: String,
    pub(crate) style: Style,
    /// Whether it stands out from the others.
    pub(crate) is_stressed: bool,
    /// One for each panel.
    pub(crate) pairs: Vec<Option<Pair>>,
}

pub(crate) struct Pair {
    /// Where the ring is.
    pub(crate) from: f64,
    /// Where the marker is.
    pub(crate) to: f64,
    /// What hovering over it shows.
    pub(crate) tip: String,
}

impl Figure for Dumbbells {
    fn draw(&self, width: f64) -> Drawing {
        let size = text_size(width) - 1.0;
        let is_narrow = width < 600.0;
        let labels = self.lanes.iter().map(|lane| if is_narrow { &lane.key } else { &lane.label });
        let labels = labels.collect_vec();
        let left = labels.iter().map(|label| text_width(label, size)).fold(0.0, f64::max);
        let left = left.min(width / 3.0) + 16.0;
        let across = if is_narrow { 1 } else { self.axes.len() };
        let each = (width - left) / across as f64 - GUTTER;
        let row = |panels: &[usize]| {
            let titles = panels.iter().map(|&p| text_block(&self.axes[p].title, size, each, INK));
            let titles = titles.collect_vec();
            let top = titles.iter().map(|title| title.height).fold(0.0, f64::max) + 6.0;
            let body = html! {
                @for (i, (lane, label)) in self.lanes.iter().zip(&labels).enumerate() {
                    @let y = top + LANE * i as f64;
                    @if lane.is_stressed {
                        rect y=(Px(y)) width=(Px(width)) height=(LANE) fill="#e8f3ee" {}
                    }
                    text data-plan=(lane.key) x="2" y=(Px(y + LANE / 2.0 + 0.35 * size))
                        font-size=(size) fill=(INK) { (label) }
                }
                @for (column, (&panel, title)) in panels.iter().zip(&titles).enumerate() {
                    (moved(left + column as f64 * (each + GUTTER), 0.0, &html! {
                        (title.body) (moved(0.0, top, &self.panel(panel, each, size)))
                    }))
                }
            };
            Drawing { height: top + LANE * self.lanes.len() as f64 + size + 8.0, body }
        };
        let panels = (0..self.axes.len()).collect_vec();
        stack([self.legend(size)].into_iter().chain(panels.chunks(across).map(row)), 14.0)
    }
}

impl Dumbbells {
    fn panel(&self, panel: usize, width: f64, size: f64) -> Markup {
        let pairs = self.lanes.iter().map(|lane| lane.pairs[panel].as_ref());
        let values = pairs.clone().flatten().flat_map(|pair| [pair.from, pair.to]);
        let scale = Scale::new(&self.axes[panel], self.axes[panel].range(values, 0.06));
        let x = |value| width * (value - scale.range.start) / (scale.range.end - scale.range.start);
        let bottom = LANE * self.lanes.len() as f64;
        let ticks = scale.ticks(((width / (scale.widest(6, size) + size)) as usize).clamp(2, 7));
        html! {
            path d={ "M0 " (Px(bottom)) "H" (Px(width)) } stroke="#8a8f98" {}
            @for (value, label) in ticks {
                path d={ "M" (Px(x(value))) " 0V" (Px(bottom)) } stroke="#dfe2e8" {}
                text x=(Px(x(value))) y=(Px(bottom + size + 4.0)) text-anchor="middle"
                    font-size=(size) fill=(INK) { (label) }
            }
            @for (i, (lane, pair)) in self.lanes.iter().zip(pairs).enumerate() {
                @if let Some(Pair { from, to, tip }) = pair {
                    @let (y, from, to) = (LANE * (i as f64 + 0.5), x(*from), x(*to));
                    g data-plan=(lane.key) {
                        (lane.style.line(&format!("M{from:.1} {y:.1}H{to:.1}"), 1.6))
                        (ring((from, y), lane.style.colour))
                        (lane.style.marker((to, y)))
                        circle.spot cx=(Px(to)) cy=(Px(y)) r="9" fill-opacity="0" { title { (tip) } }
                    }
                }
            }
        }
    }

    fn legend(&self, size: f64) -> Drawing {
        let (middle, second) = (0.65 * size, text_width(self.ends[0], size) + 48.0);
        let body = html! {
            (ring((9.0, middle), FAINT_INK))
            (Style { colour: FAINT_INK, ..Style::nth(0) }.marker((second, middle)))
            @for (x, words) in [22.0, second + 12.0].into_iter().zip(self.ends) {
                text x=(Px(x)) y=(size) font-size=(size) fill=(INK) { (words) }
            }
        };
        Drawing { height: 1.3 * size, body }
    }
}

fn ring((x, y): (f64, f64), colour: &str) -> Markup {
    html! { circle cx=(Px(x)) cy=(Px(y)) r="7" fill="#fff" stroke=(colour) stroke-width="1.1" {} }
}
