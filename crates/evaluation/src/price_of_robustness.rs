//! The price of robustness (section 4.1 of the paper): how often a plan breaks a
//! constraint, to set beside its nominal value.

/// Wilson's 95% interval for the probability of something that happened in `hits` of `trials`
/// independent trials. With no trials it is all of 0 to 1.
pub fn confidence_interval(hits: usize, trials: usize) -> [f64; 2] {
    match trials {
        0 => [0.0, 1.0],
        _ => wilson(hits.min(trials) as f64 / trials as f64, trials as f64),
    }
}

/// The same for a share of trials whose number need not be whole.
pub(crate) fn wilson(share: f64, trials: f64) -> [f64; 2] {
    const Z: f64 = 1.959_963_984_540_054;
    let (share, room) = (share.min(1.0), trials + Z * Z);
    let centre = (share * trials + Z * Z / 2.0) / room;
    let radius = Z * (share * (1.0 - share) * trials + Z * Z / 4.0).sqrt() / room;
    [
        if share == 0.0 { 0.0 } else { centre - radius },
        if share == 1.0 { 1.0 } else { centre + radius },
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_end_is_where_the_score_test_starts_to_reject() {
        for end in confidence_interval(30, 200) {
            let score = (0.15 - end).abs() / (end * (1.0 - end) / 200.0).sqrt();
            assert!((score - 1.96).abs() < 1e-3, "{score}");
        }
        assert_eq!(confidence_interval(0, 10)[0], 0.0);
        assert_eq!(confidence_interval(10, 10)[1], 1.0);
        assert_eq!(confidence_interval(0, 0), [0.0, 1.0]);
        assert_eq!(confidence_interval(30, 10), confidence_interval(10, 10));
    }
}
