//! The tables of the OMicroB paper (2023) and of Varoumas's thesis (2019), cell for cell.

use crate::{on_host, table};

const COUNTER: &str = "let%node wheel size ~return:k = k = (0 ->> (k + 1)) mod size\n";

/// Checks the rows that the figure prints, where `_` is an absent value.
#[track_caller]
fn assert_figure(source: &str, node: &str, inputs: &str, figure: &str) {
    let printed = table(&on_host(source), node, inputs);
    let header = printed.lines().next().unwrap();
    let columns: Vec<usize> = std::iter::once(0)
        .chain(header.match_indices(' ').map(|(index, _)| index + 1))
        .filter(|&index| !header[index..].starts_with(' '))
        .collect();
    let rows: Vec<Vec<&str>> = printed
        .lines()
        .map(|line| {
            let cell = |&start: &usize| line.get(start..).and_then(|rest| rest.split(' ').next());
            let cells = columns.iter().map(cell);
            cells
                .map(|cell| cell.filter(|cell| !cell.is_empty()).unwrap_or("_"))
                .collect()
        })
        .collect();
    for row in figure.lines() {
        let row: Vec<&str> = row.split_whitespace().collect();
        assert!(rows.contains(&row), "{row:?} is not in\n{printed}");
    }
}

#[test]
fn paper_figure_11_sampling() {
    assert_figure(
        &format!(
            "{COUNTER} let%node both (x, y) ~return:(z, clk) = z = wheel (100 [@when clk]); clk = x && y"
        ),
        "both",
        "x true true true false true true false
         y true false true true true true true",
        "clk true false true false true true false
         z 0 _ 1 _ 2 3 _",
    );
}

#[test]
fn paper_figure_12_merge() {
    assert_figure(
        "let%node alternate () ~return:res =
           res = merge clk x y; y = 42 [@whennot clk]; x = 23 [@when clk]; clk = false ->> true ->> clk;",
        "alternate",
        "7",
        "clk false true false true false true false
         x _ 23 _ 23 _ 23 _
         y 42 _ 42 _ 42 _ 42
         res 42 23 42 23 42 23 42",
    );
}

/// The paper's listing merges a flow `u` that it never defines. Its table shows that `e` is meant.
#[test]
fn paper_figure_13_clocks_of_clocks() {
    assert_figure(
        "let%node nested (b, c) ~return:res =
           res = merge c z e; z = merge d x y;
           (x, y) = (5 [@when d], 6 [@whennot d]); (d, e) = (b [@when c], 4 [@whennot c])",
        "nested",
        "b true false true false true true false
         c true true false false true false true",
        "d true false _ _ true _ false
         e _ _ 4 4 _ 4 _
         x 5 _ _ _ 5 _ _
         y _ 6 _ _ _ _ 6
         z 5 6 _ _ 5 _ 6
         res 5 6 4 4 5 4 6",
    );
}

#[test]
fn thesis_figure_3_2_tuples() {
    assert_figure(
        "let%node spread (x, y) ~return:(p, m) = p, m = x + y, x - y",
        "spread",
        "x 3 2 6 32 8 26 67 7
         y 4 12 42 9 22 7 53 3",
        "p 7 14 48 41 30 33 120 10
         m -1 -10 -36 23 -14 19 14 4",
    );
}

#[test]
fn thesis_figure_3_3_delays() {
    assert_figure(
        "let%node rabbits () ~return:(f, sum) = sum = older + f; older = 1 >>> f; f = 0 >>> sum",
        "rabbits",
        "9",
        "f 0 1 1 2 3 5 8 13 21
         older 1 0 1 1 2 3 5 8 13
         sum 1 1 2 3 5 8 13 21 34",
    );
}

#[test]
fn thesis_figure_3_4_sampling_does_not_delay() {
    assert_figure(
        &format!(
            "{COUNTER} let%node layers () ~return:(c, k) =
               k = merge d i j; j = 45 [@whennot d]; i = 23 [@when d];
               d = (true >>> false) [@when c]; c = wheel 1000 < 5"
        ),
        "layers",
        "11",
        "c true true true true true false false false false false false
         d true false false false false _ _ _ _ _ _
         i 23 _ _ _ _ _ _ _ _ _ _
         j _ 45 45 45 45 _ _ _ _ _ _
         k 23 45 45 45 45 _ _ _ _ _ _",
    );
}

#[test]
fn thesis_figure_3_5_conditional_application() {
    assert_figure(
        &format!(
            "{COUNTER} let%node compare_both clk ~return:(slowed, sampled) =
               slowed = wheel (10 [@when clk]); sampled = (wheel 10) [@when clk]"
        ),
        "compare_both",
        "clk true false true true false false true",
        "slowed 0 _ 1 2 _ _ 3
         sampled 0 _ 2 3 _ _ 6",
    );
}

/// The thesis keeps `d` local in the last one, which its own rule on escaping clocks forbids.
#[test]
fn thesis_section_3_1_3_signatures() {
    let project = on_host(
        "let%node keep (x, c) ~return:y = y = x [@when c]
         let%node join (c, a, b) ~return:d = d = merge c a b
         let%node halve u ~return:(v, c) = c = true >>> false >>> c; v = keep (u, c)
         let%node renamed d ~return:w = w = keep (8, d)
         let%node slower (c, e) ~return:(d, w) = w = keep (8 [@when e], d); d = c [@when e]",
    );
    assert_eq!(
        project.omicrob(&["node"]).success().stdout,
        "Main.keep :: (x:base * c:base) -> (y:(base on c))
Main.join :: (c:base * a:(base on c) * b:(base onnot c)) -> (d:base)
Main.halve :: (u:base) -> (v:(base on c) * c:base)
Main.renamed :: (d:base) -> (w:(base on d))
Main.slower :: (c:base * e:base) -> (d:(base on e) * w:(base on e on d))
"
    );
}
