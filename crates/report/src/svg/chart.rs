//! Lines, bands and points over two axes.

use itertools::Itertools;
use maud::{Markup, html};

use super::frame::{Frame, Scale};
use super::legend::legend;
use super::tags::Tags;
use super::{Axis, Drawing, FAINT_INK, Figure, stack, text_size};
use crate::style::{Px, Style};

/// A plot with its legend.
pub(crate) struct Chart {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// Whether high values are bad, so that the strip for infeasible points is at the top.
    pub(crate) high_is_bad: bool,
    /// Whether a unit is as long on one axis as on the other.
    pub(crate) to_scale: bool,
    /// Later ones are drawn over earlier ones.
    pub(crate) series: Vec<Series>,
}

/// Points that belong together.
pub(crate) struct Series {
    /// Its name in the legend. Without one it has no entry there.
    pub(crate) label: String,
    /// A click in a page highlights everything that has the same key.
    pub(crate) key: Option<String>,
    pub(crate) style: Style,
    pub(crate) line: Line,
    pub(crate) points: Vec<Point>,
    /// `[x, low, high]` along a shaded band.
    pub(crate) band: Vec<[f64; 3]>,
    /// Whether it stays in the background until it is highlighted.
    pub(crate) is_faint: bool,
}

/// How the points of a series are joined.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Line {
    None,
    Straight,
    /// A thin line that only guides the eye.
    Guide,
    /// Across, then up or down.
    Steps,
    /// Closed, and lightly filled.
    Outline,
}

/// A point of a series. By default it only shapes the line.
#[derive(Clone, Default)]
pub(crate) struct Point {
    pub(crate) x: f64,
    /// `None` is infeasible, and is drawn in a marked strip beyond the worst value.
    pub(crate) y: Option<f64>,
    /// Whether it has a marker.
    pub(crate) marked: bool,
    /// What hovering over it shows.
    pub(crate) tip: Option<String>,
    /// A few letters to write beside it.
    pub(crate) tag: Option<String>,
    /// The ends of a horizontal error bar.
    pub(crate) whisker: Option<[f64; 2]>,
}

impl Point {
    pub(crate) fn at([x, y]: [f64; 2]) -> Self {
        Self { x, y: Some(y), ..Self::default() }
    }
}

impl Series {
    pub(crate) fn new(
        label: impl Into<String>,
        style: Style,
        line: Line,
        points: Vec<Point>,
    ) -> Self {
        Self {
            label: label.into(),
            key: None,
            style,
            line,
            points,
            band: Vec::new(),
            is_faint: false,
        }
    }

    /// The same line in the background, with no markers and no entry in the legend.
    pub(crate) fn faint(self) -> Self {
        let bare = |point: Point| Point { marked: false, tip: None, ..point };
        let points = self.points.into_iter().map(bare).collect();
        Self { label: String::new(), points, is_faint: true, ..self }
    }

    fn is_ever_infeasible(&self) -> bool {
        self.points.iter().any(|point| point.y.is_none())
    }
}

impl Chart {
    pub(crate) fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { x, y, high_is_bad: true, to_scale: false, series }
    }

    /// Axes around the data, with a strip of this many pixels to spare on the bad side.
    fn frame(&self, size: (f64, f64), strip: f64) -> Frame {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let bands = || self.series.iter().flat_map(|series| &series.band);
        let xs = points().flat_map(|point| point.whisker.into_iter().flatten().chain([point.x]));
        let ys = points().filter_map(|point| point.y).chain(bands().flat_map(|b| [b[1], b[2]]));
        let spare = if points().any(|point| point.tag.is_some()) { 0.08 } else { 0.03 };
        let x = self.x.range(xs.chain(bands().map(|band| band[0])), spare);
        let mut x = Scale::new(&self.x, x);
        let mut y = Scale::new(&self.y, self.y.range(ys, spare + 0.02));
        let bare = Frame::new(&x, &y, size, text_size(size.0));
        let (width, height) = (bare.xs.end - bare.xs.start, bare.ys.end - bare.ys.start);
        let per_pixel = (y.range.end - y.range.start) / (height - strip);
        if self.high_is_bad {
            y.range.end += strip * per_pixel;
        } else {
            y.range.start -= strip * per_pixel;
        }
        if self.to_scale {
            let (middle, half) = (x.range.start.midpoint(x.range.end), per_pixel * width / 2.0);
            x = Scale::new(
                &self.x,
                x.range.start.min(middle - half)..x.range.end.max(middle + half),
            );
        }
        Frame::new(&x, &y, size, text_size(size.0))
    }
}

impl Figure for Chart {
    fn draw(&self, width: f64) -> Drawing {
        const LANE: f64 = 7.0;
        const STRIP_TITLE: f64 = 24.0;
        let size = text_size(width);
        // Each series that is ever infeasible has a lane of its own, so that none hides another.
        let lanes = self.series.iter().positions(Series::is_ever_infeasible).collect_vec();
        let strip = if lanes.is_empty() { 0.0 } else { STRIP_TITLE + LANE * lanes.len() as f64 };
        let height = (0.54 * width).max(340.0) + strip;
        let frame = self.frame((width, height), strip);
        let strip_top = if self.high_is_bad { frame.ys.start } else { frame.ys.end - strip };
        let pixels = |(index, series): (usize, &Series)| {
            let lane =
                strip_top + STRIP_TITLE + LANE * lanes.partition_point(|&i| i < index) as f64;
            let pixel = |point: &Point| (frame.x(point.x), point.y.map_or(lane, |y| frame.y(y)));
            series.points.iter().map(pixel).collect_vec()
        };
        let traces = self.series.iter().enumerate().map(pixels).zip(&self.series);
        let traces = traces.map(|(pixels, series)| Trace { frame: &frame, series, pixels });
        let traces = traces.collect_vec();
        let mut tags = Tags::new(&frame, size - 1.0);
        traces.iter().for_each(|trace| trace.reserve(&mut tags));
        let body = html! {
            (frame.body)
            @if !lanes.is_empty() {
                rect x=(Px(frame.xs.start)) y=(Px(strip_top)) height=(Px(strip))
                    width=(Px(frame.xs.end - frame.xs.start)) fill="#f6e9e6" {}
                text x=(Px(frame.xs.end - 8.0)) y=(Px(strip_top + 15.0)) text-anchor="end"
                    font-size=(size - 1.0) fill=(FAINT_INK) { "infeasible" }
            }
            @for trace in &traces {
                g data-plan=[&trace.series.key] opacity=[trace.series.is_faint.then_some("0.16")] { (trace.lines()) (trace.tags(&mut tags)) }
            }
            @for trace in &traces { g data-plan=[&trace.series.key] { (trace.markers()) } }
        };
        stack([Drawing { height, body }, legend(&self.series, width)], 14.0)
    }
}

/// A series with the pixels of its points.
struct Trace<'a> {
    frame: &'a Frame,
    series: &'a Series,
    pixels: Vec<(f64, f64)>,
}

impl Trace<'_> {
    fn points(&self) -> impl Iterator<Item = (&Point, (f64, f64))> {
        self.series.points.iter().zip(self.pixels.iter().copied())
    }

    /// The corners of the line.
    fn route(&self) -> Vec<(f64, f64)> {
        match self.series.line {
            Line::None => Vec::new(),
            Line::Steps => {
                let steps = self.pixels.iter().tuple_windows().flat_map(|(a, b)| [(b.0, a.1), *b]);
                self.pixels.first().copied().into_iter().chain(steps).collect()
            }
            _ => self.pixels.clone(),
        }
    }

    fn whiskers(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        self.points()
            .filter_map(|(point, (_, y))| Some((point.whisker?.map(|x| self.frame.x(x)), y)))
    }

    fn reserve(&self, tags: &mut Tags) {
        for (from, to) in self.route().into_iter().tuple_windows() {
            tags.avoid_line(from, to);
        }
        for ([low, high], y) in self.whiskers() {
            tags.avoid_line((low, y), (high, y));
        }
        for (_, pixel) in self.points().filter(|(point, _)| point.marked) {
            tags.avoid_marker(pixel, self.series.style.radius);
        }
    }

    fn lines(&self) -> Markup {
        let Series { style, line, band, .. } = self.series;
        let edge =
            |side: usize| band.iter().map(move |b| (self.frame.x(b[0]), self.frame.y(b[side])));
        let route = self.route();
        let infeasible = self.series.points.iter().take_while(|point| point.y.is_none()).count();
        let (strip, route) = route.split_at(infeasible.min(route.len()));
        let solid = Style { dashes: "none", ..*style };
        html! {
            @if !band.is_empty() {
                path d=(path(edge(1).chain(edge(2).rev()))) fill=(style.colour) fill-opacity="0.14" {}
            }
            // The jump out of the strip stands for no values, so it is only hinted at.
            @if !strip.is_empty() {
                (style.line(&path(strip.iter().copied()), 2.0))
                @let jump = strip.last().into_iter().chain(route.first());
                g opacity="0.4" { (solid.line(&path(jump.copied()), 1.0)) }
            }
            @if route.len() > 1 {
                @let route = path(route.iter().copied());
                @match line {
                    Line::Outline => {
                        path d=(route) fill=(style.colour) fill-opacity="0.1" {}
                        (style.line(&(route + "Z"), 2.4))
                    }
                    Line::Guide => (style.line(&route, 1.2)),
                    _ => (style.line(&route, 2.0)),
                }
            }
            @for ([low, high], y) in self.whiskers() {
                (solid.line(&format!("M{low:.1} {:.1}v8v-4H{high:.1}v-4v8", y - 4.0), 1.1))
            }
        }
    }

    fn tags(&self, tags: &mut Tags) -> Markup {
        html! {
            @for (point, pixel) in self.points() {
                @if let Some(tag) = &point.tag { (tags.place(tag, pixel, self.series.style.colour)) }
            }
        }
    }

    fn markers(&self) -> Markup {
        let style = &self.series.style;
        html! {
            @for (point, (x, y)) in self.points() {
                @if point.marked { (style.marker((x, y))) }
                @if let Some(tip) = &point.tip {
                    circle.spot cx=(Px(x)) cy=(Px(y)) r=(Px(style.radius + 3.5)) fill-opacity="0" {
                        title { (tip) }
                    }
                }
            }
        }
    }
}

fn path(pixels: impl Iterator<Item = (f64, f64)>) -> String {
    format!("M{}", pixels.map(|(x, y)| format!("{x:.1} {y:.1}")).dedup().join("L"))
}
