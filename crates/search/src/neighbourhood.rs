//! Random small moves that keep a plan feasible, read off the program's rows.
//!
//! A move sets one variable to 1 and gives up what that conflicts with. Where that empties two
//! cliques, the variable that is in both fills them again: in an assignment, two rows swap their
//! columns. Variables in no clique are added, dropped or exchanged.

use std::collections::HashMap;

use rand::Rng;

use crate::program::{NO_CLIQUE, Program};

const NONE: u32 = u32::MAX;

/// Up to two variables that become 0, and up to two that become 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    dropped: [u32; 2],
    added: [u32; 2],
}

impl Move {
    /// Each variable that changes, with −1 or +1.
    pub(crate) fn steps(self) -> impl Iterator<Item = (usize, f64)> {
        let steps = self
            .dropped
            .into_iter()
            .map(|j| (j, -1.0))
            .chain(self.added.into_iter().map(|j| (j, 1.0)));
        steps.filter(|&(j, _)| j != NONE).map(|(j, sign)| (j as usize, sign))
    }
}

/// What the rows say about moves.
pub(crate) struct Neighbourhood<'a> {
    program: &'a Program<'a>,
    free: Vec<u32>,
    cliques: Vec<[u32; 2]>,
    by_cliques: HashMap<[u32; 2], u32>,
    /// The rows that each variable is in: the constraints, and then the forms of each cone.
    columns: Vec<Vec<(u32, f64)>>,
    rows: usize,
}

impl<'a> Neighbourhood<'a> {
    pub(crate) fn new(program: &'a Program<'a>) -> Self {
        let free: Vec<u32> = program.free().collect();
        let cliques = program.cliques();
        let by_cliques = free.iter().map(|&j| (cliques[j as usize], j)).collect();
        let (mut columns, mut rows) = (program.columns(), program.constraints.len());
        for form in program.cones.iter().flat_map(|cone| &cone.forms) {
            columns.iter_mut().zip(*form).for_each(|(column, &a)| column.push((rows as u32, a)));
            rows += 1;
        }
        Self { program, free, cliques, by_cliques, columns, rows }
    }

    /// The most rows that one variable is in.
    pub(crate) fn longest_column(&self) -> usize {
        self.columns.iter().map(Vec::len).max().unwrap_or(0)
    }
}

/// A feasible plan that can be changed step by step.
pub(crate) struct State<'a> {
    neighbourhood: &'a Neighbourhood<'a>,
    ones: Vec<u32>,
    /// Each variable's place in `ones`.
    places: Vec<u32>,
    /// The variable that is 1 in each constraint that is a clique.
    holders: Vec<u32>,
    loads: Vec<f64>,
}

impl<'a> State<'a> {
    pub(crate) fn new(neighbourhood: &'a Neighbourhood<'a>, ones: &[u32]) -> Self {
        let mut state = Self {
            neighbourhood,
            ones: Vec::new(),
            places: vec![NONE; neighbourhood.program.variables()],
            holders: vec![NONE; neighbourhood.program.constraints.len()],
            loads: vec![0.0; neighbourhood.rows],
        };
        for &j in ones {
            state.attempt(Move { dropped: [NONE; 2], added: [j, NONE] }, false);
        }
        state
    }

    pub(crate) fn ones(&self) -> &[u32] {
        &self.ones
    }

    pub(crate) fn propose(&self, random: &mut impl Rng) -> Option<Move> {
        let mut pick =
            |from: &[u32]| (!from.is_empty()).then(|| from[random.random_range(0..from.len())]);
        let variable = pick(&self.neighbourhood.free)?;
        if self.places[variable as usize] != NONE {
            return Some(Move { dropped: [variable, NONE], added: [NONE; 2] });
        }
        let cliques = self.neighbourhood.cliques[variable as usize];
        let mut dropped =
            cliques.map(|clique| self.holders.get(clique as usize).copied().unwrap_or(NONE));
        let mut added = [variable, NONE];
        if cliques[0] == NO_CLIQUE {
            let exchanged = pick(&self.ones).unwrap_or(NONE);
            dropped[0] = if random.random_ratio(7, 8) { exchanged } else { NONE };
        } else if dropped[0] == dropped[1] {
            dropped[1] = NONE;
        } else if !dropped.contains(&NONE) {
            let other = |i: usize| {
                self.neighbourhood.cliques[dropped[i] as usize]
                    .into_iter()
                    .find(|&clique| clique != cliques[i])
            };
            let (a, b) = (other(0)?, other(1)?);
            added[1] = *self.neighbourhood.by_cliques.get(&[a.min(b), a.max(b)])?;
        }
        let movable =
            |&j: &u32| j == NONE || self.neighbourhood.program.fixed[j as usize].is_none();
        let is_zero = |&j: &u32| j == NONE || self.places[j as usize] == NONE;
        (dropped.iter().all(movable) && added.iter().all(is_zero) && added[0] != added[1])
            .then_some(Move { dropped, added })
    }

    /// Makes the move, unless `checked` and it breaks a constraint. Returns whether it did.
    pub(crate) fn attempt(&mut self, proposal: Move, checked: bool) -> bool {
        let Neighbourhood { program, columns, .. } = self.neighbourhood;
        let terms = || {
            proposal.steps().flat_map(|(j, sign)| {
                columns[j].iter().map(move |&(row, value)| (row as usize, sign * value))
            })
        };
        terms().for_each(|(row, value)| self.loads[row] += value);
        let holds = |(row, _): (usize, f64)| {
            let constraint = program.constraints.get(row);
            constraint.is_none_or(|ends| (ends.lower..=ends.upper).contains(&self.loads[row]))
        };
        if checked && !(self.cones_hold() && terms().all(holds)) {
            terms().for_each(|(row, value)| self.loads[row] -= value);
            return false;
        }
        for (j, sign) in proposal.steps() {
            if sign > 0.0 {
                self.places[j] = self.ones.len() as u32;
                self.ones.push(j as u32);
            } else {
                let place = std::mem::replace(&mut self.places[j], NONE);
                self.ones.swap_remove(place as usize);
                if let Some(&moved) = self.ones.get(place as usize) {
                    self.places[moved as usize] = place;
                }
            }
            for clique in
                self.neighbourhood.cliques[j].into_iter().filter(|&clique| clique != NO_CLIQUE)
            {
                self.holders[clique as usize] = if sign > 0.0 { j as u32 } else { NONE };
            }
        }
        true
    }

    fn cones_hold(&self) -> bool {
        let mut loads = &self.loads[self.neighbourhood.program.constraints.len()..];
        self.neighbourhood.program.cones.iter().all(|cone| {
            cone.holds(loads.split_off(..cone.forms.len()).expect("each form has a load"))
        })
    }
}
