//! MPS and LP files.

use std::io::Write;

use robopt_model::{Instance, Plan, Sense};

use crate::support::{assert_refused, assert_says, instance, load};

const INF: f64 = f64::INFINITY;

pub(crate) const MPS: &str = "\
NAME demo
OBJSENSE
    MAX
ROWS
 N gain
 L less
 G more
 E up
 E down
 N spare
COLUMNS
 M 'MARKER' 'INTORG'
 a gain 1 less 2
 b more 1.5D0 $ a comment
 M 'MARKER' 'INTEND'
 c up 1 down 1
 d spare 3
 e gain -1
 f gain 0
 g gain 0
 h gain 0
RHS
 B gain -7 less 10
 B more 1 up 4
 down 4
RANGES
 R less -3 more 2
 R up 1 down -1
BOUNDS
 LO S b -2
 UP S c -1
 FR S d
 MI S e
 UP S e 1e30
 FX f 2.5
 BV S g
 LI S h 1
 UI S h 5
ENDATA
anything at all
";

pub(crate) const LP: &str = r"\* a comment *\
MAXIMIZE gain: a + 0 b + 0c + 0 d - e + 0 f + 0 g + 0 h + 3 + 4
subject  to
 less: 7 <= a + a <= 10
 more: 4 >= 1.5 b + 1 >= 2 \ the constant moves across
 up: 4 <= c
   <= 5
 down: 3 =< - - c =< 4
Binaries g a
Bounds
 b >= -2
 -inf <= c <= -1
 d Free
 -Infinity <= e <= +1e30
 f = 2.5
 1 <= h <= 5
Generals
 b h
semi-continuous
End
";

fn ends(instance: &Instance) -> Vec<(f64, f64)> {
    instance.rows().iter().map(|row| (row.lower(), row.upper())).collect()
}

#[test]
fn mps_has_every_bound_and_range() {
    let loaded = load("a.mps", MPS, "").unwrap();
    let read = &loaded.instance;
    assert_eq!((read.sense(), read.constant()), (Sense::Max, 7.0));
    assert_eq!(ends(read), [(7.0, 10.0), (1.0, 3.0), (4.0, 5.0), (3.0, 4.0)]);
    let variables: Vec<_> =
        read.variables().iter().map(|v| (v.lower, v.upper, v.integer)).collect();
    let expected = [
        (0.0, 1.0, true),
        (-2.0, INF, true),
        (-INF, -1.0, false),
        (-INF, INF, false),
        (-INF, INF, false),
        (2.5, 2.5, false),
        (0.0, 1.0, true),
        (1.0, 5.0, true),
    ];
    assert_eq!(variables, expected);
    assert_says(&loaded.notices.join("\n"), "binary: `a` … no lower bound: `c` … left out `spare`");
}

#[test]
fn lp_gzip_and_other_layouts_give_the_same_model() {
    let expected = instance("a.mps", MPS, "");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(LP.as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    assert_eq!(instance("a.lp.gz", &gzip, ""), expected);
    assert_refused(load("a.lp.gz", &gzip[..gzip.len() / 2], ""), "cannot be read");
    let unindented = MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE").replace("\n ", "\n");
    let commented = format!("*SENSE:Maximize\n{}", MPS.replace("OBJSENSE\n    MAX\n", ""));
    for text in
        [LP.to_owned(), LP.replace('\n', "\r"), MPS.replace(' ', "\t"), unindented, commented]
    {
        assert_eq!(instance("model", text, ""), expected);
    }
}

#[test]
fn lp_names_may_look_like_other_things() {
    let text = "min\n 2 e1 + x[1,-2] + 3e1 st + end\nst\n end - st >= 1\n c1: e1 <= 4\n empty: 0 >= -1\n\
                bounds\n end <= 3\ngeneral\n end\nend";
    let read = instance("a.lp", text, "");
    assert_eq!(read.variable_names().unwrap(), ["e1", "x[1,-2]", "st", "end"]);
    assert_eq!(read.objective().nominal(), [2.0, 1.0, 30.0, 1.0]);
    assert_eq!(
        read.rows().iter().map(|row| row.name()).collect::<Vec<_>>(),
        ["c1_", "c1", "empty"]
    );
    assert_eq!(ends(&read), [(1.0, INF), (-INF, 4.0), (-1.0, INF)]);
    assert!(read.variables()[3].integer && read.variables()[3].upper == 3.0);
}

#[test]
fn algebra_that_lp_takes_for_names_is_pointed_out() {
    let notices = |row: &str| {
        load("a.lp", format!("min\n x + y\nst\n {row} >= 1\nend"), "").unwrap().notices.join("\n")
    };
    for (row, names) in [("2 (x + y)", "`(x`, `y)`"), ("x/2", "`x/2`"), ("x,y", "`x,y`")] {
        assert_says(&notices(row), &format!("these are variables: {names}"));
    }
    assert_eq!(notices("x(1,2) + x[a/b,c] + x_('a',_1)"), "");
}

/// The bounds of `x` after these lines of BOUNDS, and the notices.
fn after_bounds(lines: &str) -> ((f64, f64), String) {
    let text = format!("ROWS\n N cost\nCOLUMNS\n x cost 1\nBOUNDS\n{lines}\nENDATA");
    let loaded = load("a.mps", text, "").unwrap();
    let x = loaded.instance.variables()[0];
    ((x.lower, x.upper), loaded.notices.join("\n"))
}

#[test]
fn a_binary_keeps_tighter_bounds_in_either_order() {
    for (line, bounds) in [
        ("FX B x 0", (0.0, 0.0)),
        ("FX B x 1", (1.0, 1.0)),
        ("UP B x 0", (0.0, 0.0)),
        ("LO B x 1", (1.0, 1.0)),
    ] {
        assert_eq!(after_bounds(&format!(" {line}\n BV B x")), (bounds, String::new()));
        assert_eq!(after_bounds(&format!(" BV B x\n {line}")), (bounds, String::new()));
    }
    assert_eq!(after_bounds(" MI B x\n UP B x 7\n BV B x").0, (0.0, 1.0));
}

#[test]
fn what_solvers_dispute_gets_a_notice() {
    let (bounds, notices) = after_bounds(" UP B x 3\n FR B x");
    assert_eq!(bounds, (-INF, INF));
    assert_says(&notices, "a later bound replaces a tighter one … `x`");
    assert_says(&load("a.mps", MPS, "").unwrap().notices.join("\n"), "on the objective adds 7");

    let freed = load("a.lp", "min\n - x\nbounds\n x <= 3\n x free\nend", "").unwrap();
    let x = freed.instance.variables()[0];
    assert_eq!((x.lower, x.upper), (-INF, 3.0));
    assert_says(&freed.notices[0], "kept the upper bound of `x`");

    let text = "min\n 5 to_A-B + 4 to_1-2\nst\n to_A-B - to_1-2 >= 1\nend";
    let split = load("a.lp", text, "").unwrap();
    assert_eq!(split.instance.variable_names().unwrap(), ["to_A", "B", "to_1"]);
    assert_says(&split.notices[0], "the hyphen in `to_A-B`, `to_1-2` as a minus sign");
    let gurobis = instance("a.lp", format!("\\ LP format - for model browsing.\n{text}"), "");
    assert_eq!(gurobis.variable_names().unwrap(), ["to_A-B", "to_1-2"]);
}

#[test]
fn keywords_need_no_line_of_their_own() {
    let text = "Maximize 2 x + y subject to x + y <= 3 bounds x <= 2 generals y end";
    let lines = "Maximize\n 2 x + y\nst\n x + y <= 3\nbounds\n x <= 2\ngenerals\n y\nend";
    assert_eq!(instance("a.lp", text, ""), instance("a.lp", lines, ""));
}

#[test]
fn mps_lines_may_end_in_comments() {
    let (data, rest) = MPS.split_once("ENDATA").unwrap();
    let commented = format!("{}ENDATA{rest}", data.replace('\n', " * per 2 tonnes\n"));
    assert_eq!(instance("a.mps", commented, ""), instance("a.mps", MPS, ""));
}

#[test]
fn a_column_that_only_has_bounds_is_a_variable() {
    let loaded = load("a.mps", MPS.replace(" BV S g", " BV S g\n UP S spare 5"), "").unwrap();
    assert_eq!(loaded.instance.variables()[8].upper, 5.0);
    assert_says(&loaded.notices[0], "in neither the objective nor a row: `spare`");
}

#[test]
fn crossed_ends_make_a_model_that_no_plan_meets() {
    for crossed in ["bounds\n 4 <= x <= 2", "bounds\n x <= -1", "st\n x: 4 <= x <= 2"] {
        let loaded = load("a.lp", format!("min\n x\n{crossed}\nend"), "").unwrap();
        assert_says(&loaded.notices[0], "`x` must lie between … which no number does");
        for x in -2..6 {
            let plan = Plan::new(vec![f64::from(x)]);
            assert!(loaded.instance.certain_violation(&plan).is_some(), "{crossed}: {x}");
        }
    }
}

#[test]
fn the_sense_flag_fills_a_gap_only() {
    let silent = MPS.replace("OBJSENSE\n    MAX\n", "");
    assert_eq!(instance("a.mps", &silent, "").sense(), Sense::Min);
    assert_eq!(instance("a.mps", &silent, "--sense max").sense(), Sense::Max);
    assert_refused(load("a.mps", MPS, "--sense min"), "this problem maximises");
}

#[test]
fn faulty_mps_is_refused() {
    let cases = [
        ("ENDATA", "QUADOBJ\n a a 1\nENDATA", "line 40: quadratic terms such as `a` times `a`"),
        ("ENDATA", "QCMATRIX les\n a a 1\nENDATA", "there is no row `les`"),
        ("ENDATA", "QUADOBJ\n a b 1\n b a 1\nENDATA", "lists `b` times `a` twice"),
        ("ENDATA", "SOS\n S1 s\nENDATA", "special ordered sets"),
        ("ENDATA", "INDICATORS\nENDATA", "indicator"),
        ("ENDATA", "NOVEL\nENDATA", "the section `NOVEL` is not known"),
        ("ENDATA\nanything at all", "", "without ENDATA"),
        ("'INTORG'", "'SOSORG'", "special ordered sets"),
        ("BV S g", "SC S g 4", "semi-continuous"),
        ("BV S g", "BV T g", "`T` is a second set"),
        ("LI S h 1", "LI S h 1e30", "`h` must lie between inf and 5"),
        ("less 2", "les 2", "line 13: there is no row `les`; the nearest is `less`"),
        ("less 2", "less NaN", "found `NaN`"),
        ("up 1 down 1", "up 1 up 1", "a second value in the row `up`"),
        ("e gain -1", "e less 1\n a less 1", "a second value in the row `less`"),
        (" E down", " E up", "declared twice"),
    ];
    for (from, to, parts) in cases {
        assert_refused(load("a.mps", MPS.replacen(from, to, 1), ""), parts);
    }
}

#[test]
fn faulty_lp_is_refused() {
    let cases = [
        ("min\n x + [ x ^ 2 ] / 2\nend", "line 2: quadratic terms such as `x` times `x`"),
        ("min\n x\nst\n x * y <= 1\nend", "quadratic terms"),
        ("min\n x\nst\n b = 1 -> x <= 1\nend", "indicator"),
        ("min\n x\nsos\n s: S1:: x:1\nend", "special ordered sets"),
        ("min\n x\nsemis\n x\nend", "semi-continuous"),
        ("min\n x\nLazy Constraints\n x <= 1\nend", "lazy constraints"),
        ("min\n x\nGeneral Constraints\n g: y = ABS ( x )\nend", "general constraints"),
        ("min\n x\nst\n x <= 2 y\nend", "line 4, column 9 … variables go on the left"),
        ("min\n x\nst\n x y <= 2\nend", "found `y`"),
        ("min\n 1,5 x\nend", "found `,`"),
        ("min\n x\nst\n 1 <= x >= 2\nend", "a ranged row"),
        ("min\n x\nst\n c: x <= 1\n c: x <= 2\nend", "line 5: two rows are named `c`"),
        ("min\n [ 2 x ] / 2\nend", "only products of two names"),
        ("min\n x\nst\n x <= 1", "the file ends; expected `End`"),
        ("min\n x\nend\ngeneral\n x", "nothing after `End`"),
        ("max: 3x;", "lp_solve"),
    ];
    for (text, parts) in cases {
        assert_refused(load("a.lp", text, ""), parts);
    }
}
