//! The levels of the pins as a value change dump (IEEE 1364), which waveform viewers read.

use super::bench::Bench;
use std::collections::BTreeSet;

pub fn dump(bench: &Bench) -> String {
    let pads: BTreeSet<_> = bench.setup.pinout.pads().map(|(pad, _)| pad).collect();
    let mut lines = vec![
        "$timescale 1 ns $end".to_owned(),
        "$scope module board $end".to_owned(),
    ];
    lines.extend(
        bench
            .setup
            .pinout
            .pads()
            .map(|(pad, name)| format!("$var wire 1 p{pad} {name} $end")),
    );
    lines.extend(["$upscope $end", "$enddefinitions $end", "#0", "$dumpvars"].map(String::from));
    lines.extend(pads.iter().map(|pad| format!("0p{pad}")));
    lines.push("$end".to_owned());
    let mut last = 0;
    for &(time, pad, high) in bench
        .edges
        .iter()
        .flatten()
        .filter(|(_, pad, _)| pads.contains(pad))
    {
        lines.extend((time != last).then(|| format!("#{time}")));
        lines.push(format!("{}p{pad}", u8::from(high)));
        last = time;
    }
    lines.extend((bench.now() != last).then(|| format!("#{}", bench.now())));
    lines.join("\n") + "\n"
}
