//! Holds the simplex method to the enumeration of vertices, through changes of every kind.

use super::*;

/// Whole numbers from `-span` to `span`.
struct Draws(u64);

impl Draws {
    fn next(&mut self, span: u64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((self.0 >> 33) % (2 * span + 1)) as f64 - span as f64
    }

    fn row(&mut self, units: [f64; 2]) -> Constraint {
        let terms = (0..2).map(|j| (j, self.next(4) / units[j])).collect();
        let lower = self.next(9) - 4.0;
        match self.next(2) as i32 {
            0 => Constraint { terms, lower, upper: lower + self.next(3).abs() },
            _ => Constraint { terms, lower, upper: f64::INFINITY },
        }
    }
}

/// The least cost over the points where two of the rows' ends meet.
fn least_over_vertices(rows: &[Constraint], costs: [f64; 2]) -> Option<f64> {
    let ends =
        |row: &Constraint| [row.lower, row.upper].map(|end| (row.terms[0].1, row.terms[1].1, end));
    let lines: Vec<_> = rows.iter().flat_map(ends).filter(|line| line.2.is_finite()).collect();
    let pairs = lines.iter().flat_map(|first| lines.iter().map(move |second| (first, second)));
    let points = pairs.map(|(&(a, b, e), &(c, d, f))| {
        [(e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)]
    });
    let inside = |point: &[f64; 2]| {
        rows.iter().all(|row| {
            let activity: f64 = row.terms.iter().map(|&(j, a)| a * point[j]).sum();
            (row.lower - 1e-9..=row.upper + 1e-9).contains(&activity)
        })
    };
    points.filter(inside).map(|point| costs[0] * point[0] + costs[1] * point[1]).reduce(f64::min)
}

#[test]
fn each_solve_of_a_changing_program_finds_the_best_vertex() {
    let (mut draws, mut infeasible) = (Draws(1), 0);
    for round in 0..300 {
        let units = [[1.0, 1.0], [1e7, 1e-3], [1e-5, 1e-5]][round % 3];
        let wall = |j: usize| {
            let terms = (0..2).map(|k| (k, f64::from(j == k) / units[k])).collect();
            Constraint { terms, lower: -20.0, upper: 20.0 }
        };
        let mut rows = vec![wall(0), wall(1), draws.row(units)];
        let mut simplex = Simplex::new(&[(f64::NEG_INFINITY, f64::INFINITY); 2], &rows);
        for _ in 0..8 {
            let costs = [draws.next(5) / units[0], draws.next(5) / units[1]];
            simplex.set_costs(&costs);
            rows.push(draws.row(units));
            simplex.add_row(&rows[rows.len() - 1]);
            if let Some(idle) = (2..rows.len() - 3).find(|&i| !simplex.binds(i)) {
                simplex.swap_remove_row(idle);
                rows.swap_remove(idle);
            }
            rows[2].lower -= 1.0;
            simplex.set_ends(2, rows[2].lower, rows[2].upper);
            match (simplex.solve(), least_over_vertices(&rows, costs)) {
                (Verdict::Optimal, Some(least)) => assert!((simplex.bound() - least).abs() < 1e-7),
                (Verdict::Infeasible, None) => infeasible += 1,
                other => panic!("{other:?} for {rows:?} and {costs:?}"),
            }
        }
    }
    assert!((100..2300).contains(&infeasible), "{infeasible}");
}

#[test]
fn an_unbounded_program_is_never_optimal() {
    let row = Constraint { terms: vec![(0, 1.0), (1, -1.0)], lower: 0.0, upper: 1.0 };
    let mut simplex = Simplex::new(&[(0.0, f64::INFINITY); 2], &[row]);
    simplex.set_costs(&[-1.0, 0.5]);
    assert_eq!(simplex.solve(), Verdict::Unsure);
}
