//! The colours and markers that tell plans, or concepts, apart.
//!
//! The colours are Okabe and Ito's and four of Paul Tol's, which stay apart for colour-blind
//! readers. The marker repeats the cue, and so do a line's dashes.

use std::f64::consts::TAU;

use itertools::Itertools;
use maud::{Markup, html};
use robopt_evaluation::Concept;

/// The numbers of colours and of shapes share no factor, so 176 styles differ in one or the other.
const COLOURS: [&str; 11] = [
    "#1a1a1a", "#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#332288",
    "#999933", "#882255", "#117733",
];
const SHAPES: [Shape; 16] = [
    Shape::CIRCLE,
    Shape::polygon(4, 0.125, 1.25),
    Shape::polygon(3, 0.0, 1.35),
    Shape::polygon(4, 0.0, 1.25),
    Shape::polygon(3, 0.5, 1.35),
    Shape::polygon(5, 0.0, 1.15),
    Shape::star(4, 0.125),
    Shape::polygon(3, 0.25, 1.35),
    Shape::star(4, 0.0),
    Shape::polygon(3, 0.75, 1.35),
    Shape::star(6, 0.0),
    Shape::spokes(0.0),
    Shape::polygon(5, 0.5, 1.15),
    Shape::spokes(0.5),
    Shape::star(8, 0.0),
    Shape::star(5, 0.0),
];
const DASHES: [&str; 6] = ["none", "9 4", "2 4", "10 4 2 4", "5 3", "14 4 2 4 2 4"];

/// How a line and its points are drawn.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) colour: &'static str,
    pub(crate) dashes: &'static str,
    pub(crate) shape: Shape,
    /// The radius of a marker in pixels.
    pub(crate) radius: f64,
    /// Markers are hollow for a plan that is not proven.
    pub(crate) hollow: bool,
}

/// A regular polygon, or a star if every other corner is pulled in.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    corners: u8,
    /// The angle of the first corner, in turns from straight up.
    turn: f64,
    /// The length of every other corner, as a share of the rest.
    inner: f64,
    /// Makes all shapes look equally large.
    scale: f64,
}

impl Shape {
    const CIRCLE: Self = Self::polygon(0, 0.0, 1.0);

    const fn polygon(corners: u8, turn: f64, scale: f64) -> Self {
        Self { corners, turn, inner: 1.0, scale }
    }

    const fn star(points: u8, turn: f64) -> Self {
        Self { corners: 2 * points, turn, inner: 0.48, scale: 1.45 }
    }

    const fn spokes(turn: f64) -> Self {
        Self { corners: 6, turn, inner: 0.28, scale: 1.6 }
    }
}

impl Style {
    /// The style of what plans are measured against: the optima, or the frontier.
    pub(crate) const BENCHMARK: Self =
        Self { colour: "#8a8f98", dashes: "6 4", shape: Shape::CIRCLE, radius: 2.5, hollow: false };

    /// The style of the best that single plans can do.
    pub(crate) const IDEAL: Self =
        Self { colour: "#4a505c", dashes: "1.5 3.5", radius: 1.8, ..Self::BENCHMARK };

    /// The style of the plan at this place in a list.
    pub(crate) fn nth(place: usize) -> Self {
        let (colour, shape) = (COLOURS[place % COLOURS.len()], SHAPES[place % SHAPES.len()]);
        let dashes = DASHES[place / COLOURS.len() % DASHES.len()];
        Self { colour, dashes, shape, radius: 4.5, hollow: false }
    }

    /// The style of a concept's plan, where `variant` others of that concept have come before. It
    /// follows from the concept's place among all. The user's own plans are stars.
    pub(crate) fn of(concept: &str, variant: usize) -> Self {
        let style = match Concept::EACH.iter().position(|each| each.name() == concept) {
            Some(place) => Self::nth(place),
            None => Self { colour: "#882255", shape: Shape::star(5, 0.0), ..Self::nth(0) },
        };
        Self { dashes: DASHES[variant % DASHES.len()], ..style }
    }

    /// A marker centred on a pixel.
    pub(crate) fn marker(&self, (x, y): (f64, f64)) -> Markup {
        let Shape { corners, turn, inner, scale } = self.shape;
        let (fill, stroke, width) =
            if self.hollow { ("#fff", self.colour, 1.8) } else { (self.colour, "#fff", 0.8) };
        let corner = |i: u8| {
            let reach = self.radius * scale * if i % 2 == 1 { inner } else { 1.0 };
            let (sin, cos) = (TAU * (turn + f64::from(i) / f64::from(corners))).sin_cos();
            format!("{:.1},{:.1}", x + reach * sin, y - reach * cos)
        };
        html! {
            @if corners == 0 {
                circle cx=(Px(x)) cy=(Px(y)) r=(Px(self.radius)) fill=(fill) stroke=(stroke)
                    stroke-width=(width) {}
            } @else {
                polygon points=((0..corners).map(corner).join(" ")) fill=(fill) stroke=(stroke)
                    stroke-width=(width) {}
            }
        }
    }

    /// A line along `path`.
    pub(crate) fn line(&self, path: &str, width: f64) -> Markup {
        html! {
            path d=(path) fill="none" stroke=(self.colour) stroke-width=(width)
                stroke-dasharray=(self.dashes) stroke-linejoin="round" {}
        }
    }
}

/// A length, written to a tenth of a pixel.
pub(crate) struct Px(pub(crate) f64);

impl maud::Render for Px {
    fn render_to(&self, buffer: &mut String) {
        ((self.0 * 10.0).round() / 10.0 + 0.0).render_to(buffer);
    }
}
