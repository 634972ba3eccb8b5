//! Draws `docs/performance.svg`: each benchmark's speed and flash, as multiples of OMicroB's.

use crate::gate::Row;
use crate::measure::COLUMNS;
use crate::page::DOCS;
use anyhow::Result;

const WIDTH: f64 = 860.0;
const TOP: f64 = 78.0;
const ROW: f64 = 24.0;

/// Those of `COLUMNS`, then C's. Each has a shape too, for those who cannot tell the colours.
const MARKS: [(&str, &str); 4] = [
    ("#0072b2", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
    ("#009e73", "m-4-4h8v8h-8z"),
    ("#d55e00", "m0-6l6 6l-6 6l-6-6z"),
    ("#555555", "m0-5l5 9h-10z"),
];

/// One half of the chart, on a logarithmic scale.
struct Panel {
    title: &'static str,
    left: f64,
    width: f64,
    pick: fn((f64, f64)) -> f64,
}

const PANELS: [Panel; 2] = [
    Panel {
        title: "Speed, times OMicroB's (right is faster)",
        left: 90.0,
        width: 420.0,
        pick: |(speed, _)| speed,
    },
    Panel {
        title: "Flash, times OMicroB's (left is smaller)",
        left: 560.0,
        width: 275.0,
        pick: |(_, flash)| flash,
    },
];

pub fn write(rows: &[Row]) -> Result<()> {
    let height = middle(rows.len()) + 20.0;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
"##
    );
    let names = COLUMNS.iter().map(|(name, _)| *name).chain(["C"]);
    for (series, name) in names.enumerate() {
        let x = PANELS[0].left + 100.0 * series as f64;
        svg += &(mark(series, x, 22.0) + &text(x + 12.0, 26.0, "start", name));
    }
    for (index, row) in rows.iter().enumerate() {
        svg += &text(78.0, middle(index) + 4.0, "end", &row.benchmark.name);
    }
    PANELS.iter().for_each(|panel| svg += &panel.draw(rows));
    Ok(std::fs::write(
        format!("{DOCS}/performance.svg"),
        svg + "</svg>\n",
    )?)
}

impl Panel {
    fn draw(&self, rows: &[Row]) -> String {
        let mut points = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            for (series, figures) in row.ours.iter().chain(&row.c).enumerate() {
                let ratio = (self.pick)(figures.against(row.benchmark.original));
                points.push((series, ratio.log2(), middle(index)));
            }
        }
        let powers = || points.iter().map(|&(_, power, _)| power);
        let low = powers().fold(0.0, f64::min).floor();
        let high = powers().fold(0.0, f64::max).ceil();
        let x = |power: f64| self.left + self.width * (power - low) / (high - low).max(1.0);
        let bottom = TOP + ROW * rows.len() as f64;

        let mut svg = text(self.left, TOP - 14.0, "start", self.title);
        for index in 0..rows.len() {
            svg += &line(
                &format!("M{} {}h{}", self.left, middle(index), self.width),
                "#eee",
            );
        }
        for power in low as i32..=high as i32 {
            let (label, colour) = match power {
                ..0 => (format!("1/{}", 1 << -power), "#ddd"),
                0 => ("1".to_owned(), "#333"),
                _ => ((1 << power).to_string(), "#ddd"),
            };
            let x = x(power.into());
            svg += &line(&format!("M{x:.1} {TOP}V{bottom}"), colour);
            svg += &text(x, bottom + 16.0, "middle", &label);
        }
        (points.iter()).fold(svg, |svg, &(series, power, y)| {
            svg + &mark(series, x(power), y)
        })
    }
}

fn middle(row: usize) -> f64 {
    TOP + ROW * (row as f64 + 0.5)
}

fn mark(series: usize, x: f64, y: f64) -> String {
    let (colour, shape) = MARKS[series];
    format!("<path d=\"M{x:.1} {y}{shape}\" fill=\"{colour}\" opacity=\".85\"/>\n")
}

fn line(path: &str, colour: &str) -> String {
    format!("<path d=\"{path}\" stroke=\"{colour}\"/>\n")
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y}\" text-anchor=\"{anchor}\">{words}</text>\n")
}
