//! The problems with a structure of their own: assignment and knapsack.

use std::borrow::Cow;

use crate::error::require;
use crate::instance::{check_names, name_or_position};
use crate::tolerances::ROOM;
use crate::{Coefficients, Error, Instance, Network, Plan, Projects, Row, Sense, Variable};

/// Which problem an instance is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Structure {
    /// Match rows to columns, the shorter side in full.
    Assignment(Assignment),
    /// Pack items within a capacity.
    Knapsack(Knapsack),
    /// Any linear or mixed-integer program.
    Model,
    /// Travel from a source to a target.
    Path(Network),
    /// Choose items within several budgets, and by some rules.
    Projects(Projects),
}

impl Structure {
    /// The problem's name: `assignment`, `knapsack`, `model`, `path` or `projects`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Assignment(_) => "assignment",
            Self::Knapsack(_) => "knapsack",
            Self::Projects(_) => "projects",
            Self::Model => "model",
            Self::Path(_) => "path",
        }
    }

    /// What one variable stands for: `pair`, `item`, `variable` or `arc`.
    pub fn variable_noun(&self) -> &'static str {
        match self {
            Self::Assignment(_) => "pair",
            Self::Knapsack(_) | Self::Projects(_) => "item",
            Self::Model => "variable",
            Self::Path(_) => "arc",
        }
    }
}

/// The shape of an assignment.
///
/// Variable `row × columns + column` is 1 where that pair is matched. A forbidden pair's variable
/// has the upper bound 0. The instance has one constraint for each row, then one for each column.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    rows: usize,
    columns: usize,
    row_names: Option<Vec<String>>,
    column_names: Option<Vec<String>>,
}

impl Assignment {
    /// An assignment of this many rows and columns.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { rows, columns, row_names: None, column_names: None }
    }

    /// Names the rows.
    pub fn with_row_names(self, names: Vec<String>) -> Result<Self, Error> {
        check_names("row", &names, self.rows)?;
        Ok(Self { row_names: Some(names), ..self })
    }

    /// Names the columns.
    pub fn with_column_names(self, names: Vec<String>) -> Result<Self, Error> {
        check_names("column", &names, self.columns)?;
        Ok(Self { column_names: Some(names), ..self })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The names given to the rows, if any were.
    pub fn row_names(&self) -> Option<&[String]> {
        self.row_names.as_deref()
    }

    /// The names given to the columns, if any were.
    pub fn column_names(&self) -> Option<&[String]> {
        self.column_names.as_deref()
    }

    /// What to call a row: its own name, or one made from its position.
    pub fn row_name(&self, row: usize) -> Cow<'_, str> {
        name_or_position(self.row_names(), "row", row)
    }

    /// What to call a column: its own name, or one made from its position.
    pub fn column_name(&self, column: usize) -> Cow<'_, str> {
        name_or_position(self.column_names(), "column", column)
    }

    /// Each row's column under `plan`; `None` for a row that is left unmatched.
    pub fn matching(&self, plan: &Plan) -> Vec<Option<usize>> {
        plan.values()
            .chunks(self.columns.max(1))
            .map(|row| row.iter().position(|&x| x > 0.5))
            .collect()
    }

    /// The plan that gives each row this column.
    ///
    /// # Panics
    /// If a row or a column is out of range.
    pub fn plan(&self, matching: &[Option<usize>]) -> Plan {
        assert!(
            matching.iter().flatten().all(|&column| column < self.columns),
            "a column is out of range"
        );
        let pairs = matching
            .iter()
            .enumerate()
            .filter_map(|(row, column)| Some(row * self.columns + (*column)?));
        Plan::from_ones(self.rows * self.columns, pairs)
    }

    pub(crate) fn pair_name(&self, index: usize) -> String {
        format!(
            "{} → {}",
            self.row_name(index / self.columns),
            self.column_name(index % self.columns)
        )
    }

    fn constraints(&self) -> Result<Vec<Row>, Error> {
        let (rows, columns) = (self.rows, self.columns);
        let once = |name: Cow<str>, pairs: Vec<usize>, in_full: bool| {
            let ones = Coefficients::certain(vec![1.0; pairs.len()])?;
            Row::new(name, pairs, ones, if in_full { 1.0 } else { f64::NEG_INFINITY }, 1.0)
        };
        let by_row = (0..rows).map(|i| {
            once(self.row_name(i), (i * columns..(i + 1) * columns).collect(), rows <= columns)
        });
        let by_column = (0..columns).map(|j| {
            once(self.column_name(j), (0..rows).map(|i| i * columns + j).collect(), columns <= rows)
        });
        by_row.chain(by_column).collect()
    }
}

/// The capacity of a knapsack. Variable i is 1 where item i is packed, and the one row is the load.
#[derive(Clone, Debug, PartialEq)]
pub struct Knapsack {
    capacity: f64,
}

impl Knapsack {
    /// The capacity as it was given.
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The greatest load that fits: the capacity and one part in 10¹², so that 0.1 + 0.2 fits 0.3.
    pub fn room(&self) -> f64 {
        self.capacity * (1.0 + ROOM)
    }
}

impl Instance {
    /// An assignment with `costs` listed row by row, in which the `forbidden` (row, column) pairs
    /// may not be matched. Their costs are never used.
    pub fn assignment(
        shape: Assignment,
        sense: Sense,
        costs: Coefficients,
        forbidden: &[(usize, usize)],
    ) -> Result<Self, Error> {
        let (rows, columns) = (shape.rows, shape.columns);
        require!(rows > 0 && columns > 0, "an assignment needs at least one row and one column");
        require!(
            rows.checked_mul(columns) == Some(costs.len()),
            "there are {} costs for {rows} rows and {columns} columns",
            costs.len()
        );
        let mut variables = vec![Variable::BINARY; costs.len()];
        for &(row, column) in forbidden {
            require!(
                row < rows && column < columns,
                "the forbidden pair ({row}, {column}) is outside {rows} × {columns}"
            );
            variables[row * columns + column].upper = 0.0;
        }
        let mut instance = Self::model(sense, variables, costs, shape.constraints()?)?;
        instance.structure = Structure::Assignment(shape);
        Ok(instance)
    }

    /// A knapsack. Profits are maximised; the weights and the capacity are zero or more.
    pub fn knapsack(
        profits: Coefficients,
        weights: Coefficients,
        capacity: f64,
    ) -> Result<Self, Error> {
        let count = profits.len();
        require!(weights.len() == count, "there are {count} profits but {} weights", weights.len());
        require!(
            (0.0..=Coefficients::LARGEST).contains(&capacity),
            "the capacity is {capacity}; expected a finite number of zero or more"
        );
        for item in 0..count {
            let lightest = weights.range(item).0.min(weights.nominal()[item]);
            require!(
                lightest >= 0.0,
                "item {item} has the weight {lightest}; expected zero or more"
            );
        }
        let load =
            Row::new("capacity", (0..count).collect(), weights, f64::NEG_INFINITY, capacity)?;
        let mut instance =
            Self::model(Sense::Max, vec![Variable::BINARY; count], profits, vec![load])?;
        instance.structure = Structure::Knapsack(Knapsack { capacity });
        Ok(instance)
    }
}
