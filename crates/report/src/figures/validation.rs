//! Each plan as it looks on its own data, and as it did on unseen data.

use itertools::Itertools;
use robopt_evaluation::Statistics;

use crate::names::name;
use crate::svg::{Axis, Dumbbells, Lane, Pair};
use crate::view::View;
use crate::words::{capital, percent};

pub(super) fn dumbbells(view: &View) -> Option<Dumbbells> {
    type Measure<'a> = (Axis, fn(Statistics) -> Option<f64>, &'a dyn Fn(f64) -> String);
    let value = |value| view.value(value);
    let axis = |title: &str| view.units.axis(format!("{title} ({})", view.direction()));
    let mean = axis(&format!("{} on average", view.units.heading()));
    let mut measures: Vec<Measure> = vec![(mean, |at| Some(at.mean), &value)];
    if view.varies() {
        measures.push((axis("Its worst tenth"), |at| Some(at.worst_tenth), &value));
    }
    if view.has_risk() {
        measures.push((Axis::shares(capital(view.breach())), |at| at.risk, &percent));
    }
    let lanes = view.groups.iter().filter_map(|group| {
        let (entry, own, unseen) = group.validated()?;
        let pair = |(_, of, write): &Measure| {
            let (from, to) = (of(own)?, of(unseen)?);
            let (label, own, unseen) = (view.label(group), write(from), write(to));
            Some(Pair {
                from,
                to,
                tip: format!("{label}\n{unseen} on unseen data\n{own} on its own"),
            })
        };
        Some(Lane {
            label: format!("{}: {}", group.letter, name(&entry.label)),
            key: group.letter.clone(),
            style: group.style,
            is_stressed: view.recommended().is_some_and(|recommended| recommended.is(group)),
            pairs: measures.iter().map(pair).collect(),
        })
    });
    let lanes = lanes.collect_vec();
    let axes = measures.into_iter().map(|measure| measure.0).collect();
    (!lanes.is_empty()).then_some(Dumbbells {
        axes,
        ends: ["on its own data", "on unseen data"],
        lanes,
    })
}
