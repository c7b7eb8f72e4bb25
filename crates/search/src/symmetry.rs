//! Variables that nothing tells apart, such as several copies of one item.
//!
//! They form an *orbit*. If any free member is 1 in a plan, the plan may as well take the one that
//! is branched on. So the other branch sets them all to 0 (orbital branching: Ostrowski, Linderoth,
//! Rossi and Smriglio 2011).

use crate::program::Program;

/// For each variable that shares its orbit, the first member.
pub(crate) struct Orbits(Vec<Option<u32>>);

impl Orbits {
    pub(crate) fn new(program: &Program) -> Self {
        let terms = program.columns();
        let forms = || program.forms.iter().chain(program.cones.iter().flat_map(|c| &c.forms));
        let column = |j: u32| {
            let dense = forms().map(move |form| (0, form[j as usize]));
            terms[j as usize]
                .iter()
                .copied()
                .chain(dense)
                .chain([(0, f64::from(program.is_indicator[j as usize]))])
        };
        let order = |&a: &u32, &b: &u32| column(a).partial_cmp(column(b)).expect("data are finite");
        let mut free: Vec<u32> = program.free().collect();
        free.sort_by(order);
        let mut firsts = vec![None; program.variables()];
        for orbit in free.chunk_by(|a, b| order(a, b).is_eq()).filter(|orbit| orbit.len() > 1) {
            orbit.iter().for_each(|&j| firsts[j as usize] = Some(orbit[0]));
        }
        Self(firsts)
    }

    /// A test for the orbit of `variable`, if that has other members.
    pub(crate) fn of(&self, variable: u32) -> Option<impl Fn(u32) -> bool> {
        let first = self.0[variable as usize]?;
        Some(move |other: u32| self.0[other as usize] == Some(first))
    }
}
