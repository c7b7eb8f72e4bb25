//! A route as the places that it passes, or as the two ends of each of its arcs.

use robopt_model::{Instance, Network};

use super::marks::chosen_rows;
use super::table::{find, fullest_column, header};
use super::{Values, variables};
use crate::error::{quoted, refuse};
use crate::hash::HashMap;
use crate::names::Index;
use crate::table::{Grid, Header, is_word};
use crate::{Error, ReadOptions};

/// What may stand between the places of a route that is written in one cell.
const ARROWS: [&str; 4] = ["→", "->", ">", " - "];

/// A route that is being read.
pub(super) struct Route<'a> {
    instance: &'a Instance,
    network: &'a Network,
    places: Index,
    /// The arcs by which each pair of places can be travelled.
    links: HashMap<(usize, usize), Vec<usize>>,
    pub(super) values: Values,
}

impl<'a> Route<'a> {
    pub(super) fn new(instance: &'a Instance, network: &'a Network) -> Self {
        let mut links = HashMap::<_, Vec<usize>>::default();
        for (arc, &(from, to)) in network.arcs().iter().enumerate() {
            links.entry((from, to)).or_default().push(arc);
            if network.is_undirected() && from != to {
                links.entry((to, from)).or_default().push(arc);
            }
        }
        let (places, values) =
            (Index::new("place", network.places()), vec![None; network.arcs().len()]);
        Self { instance, network, places, links, values }
    }

    /// Whether a list that starts with this name is one of places.
    pub(super) fn starts(&self, name: &str) -> bool {
        self.places.find(name) == Some(self.network.source())
    }

    /// Whether a grid holds places, and has not been split at the spaces around their arrows.
    pub(super) fn fits(&self, grid: &Grid) -> bool {
        let is_split = grid
            .top()
            .any(|row| grid.cells(row).any(|cell| ARROWS.iter().any(|arrow| arrow.trim() == cell)));
        self.arrow(grid).is_some()
            || (!is_split && fullest_column(grid, &self.places, None).is_some())
    }

    /// What joins the places, if the route is written in one cell, alone or below a header.
    fn arrow(&self, grid: &Grid) -> Option<&'static str> {
        let text = grid.lead(grid.len().checked_sub(1).filter(|&last| last < 2)?);
        ARROWS.into_iter().find(|arrow| {
            text.split_once(arrow).is_some_and(|(first, _)| self.starts(first.trim()))
        })
    }

    /// Adds the arcs between places that follow one another. Each comes with where it was found.
    pub(super) fn pass<'n>(
        &mut self,
        names: impl IntoIterator<Item = (String, &'n str)>,
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        let mut last = None;
        for (at, name) in names {
            let place = self.places.require(name).map_err(|error| error.at(&at))?;
            if let Some(from) = last.replace(place) {
                self.travel(from, place, notices).map_err(|error| error.at(at))?;
            }
        }
        Ok(())
    }

    /// Reads a table of places, unless it is one of arcs' names. Returns whether it did.
    pub(super) fn read(
        &mut self,
        grid: &Grid,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<bool, Error> {
        let headed = |word: &str| {
            grid.top()
                .find_map(|row| Some((row, grid.cells(row).position(|cell| is_word(cell, word))?)))
        };
        let own = &options.headers;
        let words = [(&own.from, "from"), (&own.to, "to"), (&own.arc, "arc")];
        let [from, to, arc] =
            words.map(|(own, usual)| own.as_deref().and_then(headed).or_else(|| headed(usual)));
        let arcs = variables(self.instance).with_positions(false);
        let has_arcs = fullest_column(grid, &arcs, None).is_some();
        if arc.is_some() && (has_arcs || from.is_none()) {
            return Ok(false);
        }
        let last = grid.len() - 1;
        let written = self.arrow(grid);
        if let (Some((row, from)), Some((_, to))) = (from, to) {
            self.read_pairs(&Header::at(grid, row, notices), [from, to], notices)?;
        } else if let Some(arrow) = written.filter(|_| arcs.find(grid.lead(last)).is_none()) {
            let names =
                grid.lead(last).split(arrow).map(|name| (grid.row_place(last), name.trim()));
            self.pass(names, notices)?;
        } else if last == 0 && self.starts(grid.lead(0)) {
            let cells = grid.cells(0).enumerate().filter(|(_, cell)| !cell.is_empty());
            self.pass(cells.map(|(column, cell)| (grid.place(0, column), cell)), notices)?;
        } else {
            let starts = |row| Some((row, grid.cells(row).position(|cell| self.starts(cell))?));
            let place = ["place", "node", "stop", "route"].into_iter().find_map(headed);
            let first = grid.top().find_map(starts).filter(|_| !has_arcs || place.is_some());
            let Some((row, mut column)) = first else { return Ok(false) };
            column = place.map_or(column, |place| place.1);
            let header = header(grid, column, &self.places, &Some("place".into()), notices);
            let is_chained = row < last && grid.cell(row, column + 1) == grid.cell(row + 1, column);
            if is_chained && place.is_none() {
                self.read_pairs(&header, [column, column + 1], notices)?;
            } else {
                let rows = chosen_rows(&header, &[column], &self.places, notices)?;
                let names =
                    rows.iter().map(|&row| (header.place(row, column), grid.cell(row, column)));
                self.pass(names, notices)?;
            }
        }
        Ok(true)
    }

    fn read_pairs(
        &mut self,
        header: &Header,
        columns: [usize; 2],
        notices: &mut Vec<String>,
    ) -> Result<(), Error> {
        for row in chosen_rows(header, &columns, &self.places, notices)? {
            let [from, to] = columns.map(|column| find(header, row, column, &self.places));
            self.travel(from?, to?, notices)
                .map_err(|error| error.at(header.grid.row_place(row)))?;
        }
        Ok(())
    }

    fn travel(&mut self, from: usize, to: usize, notices: &mut Vec<String>) -> Result<(), Error> {
        let [start, end] = [from, to].map(|place| quoted(&self.network.places()[place]));
        let (instance, arcs) =
            (self.instance, self.links.get(&(from, to)).map_or(&[][..], Vec::as_slice));
        let cost = |arc: usize| {
            (instance.variables()[arc].upper == 0.0, instance.objective().nominal()[arc])
        };
        let Some(arc) = arcs
            .iter()
            .copied()
            .reduce(|best, arc| if cost(arc) < cost(best) { arc } else { best })
        else {
            refuse!("no arc leads from {start} to {end}");
        };
        let name = quoted(&instance.variable_name(arc));
        if self.values[arc].replace(1.0).is_some() {
            refuse!("{name} is travelled twice");
        }
        if arcs.len() > 1 {
            notices.push(format!(
                "took {name}, the nominally cheapest of {} arcs from {start} to {end}; list arcs by \
                 name to choose another",
                arcs.len()
            ));
        }
        Ok(())
    }
}
