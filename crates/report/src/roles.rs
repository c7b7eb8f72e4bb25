//! The plans that a reader should look at first, and what each stands for.

use itertools::{Itertools, chain};
use robopt_evaluation::{PlanResult, Status};

use crate::groups::Group;
use crate::view::View;

/// A plan counts as rarely infeasible up to this share of the cases.
pub(crate) const RARELY: f64 = 0.05;
/// Up to this many distinct plans are all featured.
const FEW: usize = 10;
/// Of more, only so many are.
const MOST_FEATURED: usize = 8;
/// A compromise's share of the benefit exceeds its share of the price by at least this.
const LEAST_BARGAIN: f64 = 0.1;

/// A plan with the numbers that the choice turns on.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    pub(crate) group: &'a Group<'a>,
    pub(crate) nominal: f64,
    pub(crate) worst: f64,
    pub(crate) risk: f64,
}

impl<'a> Candidate<'a> {
    /// A plan that adapts has no value where it fails. That counts as infinitely bad.
    pub(crate) fn new(view: &View, group: &'a Group<'a>) -> Self {
        let plan = group.plan();
        let risk = plan.violation_probability.unwrap_or(0.0);
        let [nominal, worst] =
            [plan.nominal, plan.worst].map(|value| value.unwrap_or(view.loss(f64::INFINITY, 0.0)));
        Self { group, nominal, worst, risk }
    }

    pub(crate) fn is_proven_nominal(&self) -> bool {
        self.group.members.iter().any(|m| m.concept == "nominal" && m.status == Status::Optimal)
    }
}

/// A plan between the nominal and the safest one.
#[derive(Clone, Copy)]
pub(crate) struct Bargain<'a> {
    pub(crate) plan: Candidate<'a>,
    /// Its share of the benefit of the safest plan.
    pub(crate) benefit: f64,
    /// Its share of what that plan gives up.
    pub(crate) price: f64,
}

/// The plans to choose from, and the one that the others are measured against.
pub(crate) struct Roles<'a> {
    /// The plans that keep every rule under the nominal data.
    pub(crate) sound: Vec<Candidate<'a>>,
    /// The nominal plan or, without one, the plan with the best nominal value.
    pub(crate) base: Candidate<'a>,
    /// The safest plan, if it is safer than that.
    pub(crate) safest: Option<Candidate<'a>>,
    pub(crate) compromise: Option<Bargain<'a>>,
}

impl<'a> Roles<'a> {
    /// There are none if no plan keeps every rule under the nominal data.
    pub(crate) fn new(view: &'a View<'a>) -> Option<Self> {
        let loss = |value| view.loss(value, 0.0);
        let sound = view.groups.iter().filter(|group| group.plan().breaks.is_none());
        let sound = sound
            .map(|group| Candidate::new(view, group))
            .filter(|c| c.nominal.is_finite())
            .collect_vec();
        let nominal = sound.iter().copied().find(Candidate::is_proven_nominal);
        let base = nominal.or_else(|| least(&sound, |c| [loss(c.nominal)]))?;
        let safety = |c: &Candidate| {
            [f64::from(!c.group.plan().is_safe()), c.risk, loss(c.worst), loss(c.nominal)]
        };
        let open = sound.iter().copied().filter(|c| view.rival(c.group.plan()).is_none());
        let open = open.collect_vec();
        let safest = least(&open, safety).filter(|c| safety(c)[..3] < safety(&base)[..3]);
        let compromise = match &view.comparison.compromise {
            Some(point) => point.label.as_ref().and_then(|label| {
                let plan = Candidate::new(view, view.group_of(label)?);
                Some(Bargain { plan, benefit: point.protection, price: point.price })
            }),
            // Where constraints are uncertain, a recommendation has already struck the balance.
            None if view.has_risk() && view.recommended().is_some() => None,
            None => safest.and_then(|safest| bargain(&open, base, safest)),
        };
        Some(Self { sound, base, safest, compromise })
    }
}

/// The plan whose share of the safest plan's benefit most exceeds its share of the price.
fn bargain<'a>(open: &[Candidate<'a>], base: Candidate, safest: Candidate) -> Option<Bargain<'a>> {
    let rate = |&plan: &Candidate<'a>| Bargain {
        plan,
        price: (plan.nominal - base.nominal) / (safest.nominal - base.nominal),
        benefit: match base.risk > safest.risk {
            true => (base.risk - plan.risk) / (base.risk - safest.risk),
            false => (base.worst - plan.worst) / (base.worst - safest.worst),
        },
    };
    let between = open.iter().map(rate).filter(|&Bargain { benefit, price, .. }| {
        (0.0..1.0).contains(&price) && benefit - price >= LEAST_BARGAIN && benefit.is_finite()
    });
    least(&between.collect_vec(), |b| [f64::from(b.plan.risk > RARELY), b.price - b.benefit])
}

/// The letters of the plans to feature: those with a role, the user's own, others that nothing
/// dominates, spread evenly from bold to cautious, and the recommended plan's close rivals.
pub(crate) fn featured(view: &View) -> Vec<String> {
    let letter = |group: &Group| group.letter.clone();
    let roles = Roles::new(view).filter(|_| view.groups.len() > FEW);
    let Some(Roles { sound, base, safest, compromise }) = roles else {
        return view.groups.iter().map(letter).collect();
    };
    let ends = chain!([base], safest, compromise.map(|bargain| bargain.plan)).map(|c| c.group);
    let given = view.groups.iter().filter(|group| group.has(PlanResult::GIVEN));
    let mut featured = chain!(view.recommended(), ends, given).map(letter).unique().collect_vec();
    let others = sound
        .iter()
        .filter(|c| view.rival(c.group.plan()).is_none() && !featured.contains(&c.group.letter));
    let others = others.sorted_by(|a, b| a.nominal.total_cmp(&b.nominal)).collect_vec();
    let room = MOST_FEATURED.saturating_sub(featured.len()).min(others.len());
    featured
        .extend((0..room).map(|i| letter(others[(2 * i + 1) * others.len() / (2 * room)].group)));
    let close = view.comparison.recommendation.iter().flat_map(|advice| &advice.indistinguishable);
    let close = close.filter_map(|label| view.group_of(label)).map(letter);
    let most = featured.len().max(MOST_FEATURED);
    featured.into_iter().chain(close).unique().take(most).collect()
}

/// The first of the items with the least key.
pub(crate) fn least<T: Copy, const N: usize>(
    items: &[T],
    key: impl Fn(&T) -> [f64; N],
) -> Option<T> {
    items.iter().copied().reduce(|least, item| if key(&item) < key(&least) { item } else { least })
}
