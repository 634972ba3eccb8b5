//! The benchmarks: `scripts/bench --help`.
//!
//! `reference.tsv` holds each program's word size and result, and the cycles and flash bytes of
//! OMicroB (commit 9f28463, OCaml 4.13.1, avr-gcc 5.4, the better of its two collectors) for
//! four rounds on the ATmega2560.

#[path = "../common/mod.rs"]
mod common;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use common::{Project, finish, plugin};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/benchmarks");
const AVR_ROUNDS: &str = "4";
const HOST_ROUNDS: &[u8] = b"8000\n";

/// Each time is the best of this many.
const TRIALS: usize = 3;

/// Compares the plugin with the original OMicroB on the ATmega2560: exact cycles under simavr,
/// and flash bytes. Fails on a wrong result or a missed bound.
#[derive(Parser)]
#[command(bin_name = "scripts/bench")]
struct Options {
    /// All of them, if none is named
    programs: Vec<String>,
    #[arg(long, default_value = "interpreter")]
    backend: String,
    #[arg(long, default_value = "mark-compact")]
    gc: String,
    #[arg(long, default_value = "balanced")]
    optimize: String,
    /// Compare with ocamlrun on this computer instead
    #[arg(long)]
    host: bool,
    /// Show the sizes and the build times of the templates instead
    #[arg(long, conflicts_with = "host")]
    templates: bool,
    /// A folder with programs/ and reference.tsv
    #[arg(long, default_value = HERE, hide_default_value = true)]
    set: PathBuf,
    /// The least geometric mean of the speeds
    #[arg(long, default_value_t = 0.0)]
    min_speedup: f64,
    /// The greatest geometric mean of the flash sizes
    #[arg(long, default_value_t = f64::INFINITY)]
    max_flash: f64,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

struct Benchmark {
    name: String,
    source: String,
    word: i64,
    result: String,
    cycles: f64,
    flash: f64,
}

fn main() -> Result<()> {
    let options = Options::parse();
    if options.templates {
        return templates(&options);
    }
    let benchmarks = read_set(&options)?;
    let scratch = tempfile::tempdir()?;
    let counter = scratch.path().join("avr-cycles");
    if !options.host {
        let mut cc = Command::new("cc");
        cc.current_dir(HERE).args([
            "-O2",
            "-Wall",
            "-Wextra",
            "-Werror",
            "avr-cycles.c",
            "-lsimavr",
            "-lelf",
            "-o",
        ]);
        finish(cc.arg(&counter), b"").success();
    }
    let measure = |benchmark| {
        if options.host {
            on_host(benchmark, &options)
        } else {
            on_avr(benchmark, &options, &counter)
        }
    };
    let (speeds, sizes): (Vec<f64>, Vec<f64>) =
        benchmarks.iter().map(measure).collect::<Result<_>>()?;

    let mean = |ratios: &[f64]| {
        (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
    };
    let (speed, size) = (mean(&speeds), mean(&sizes));
    let flash = if options.host {
        String::new()
    } else {
        format!(", {size:.2}x the flash")
    };
    println!("geometric mean: {speed:.2}x the speed{flash}");
    ensure!(
        speed >= options.min_speedup,
        "the speed is below {}x",
        options.min_speedup
    );
    ensure!(
        size <= options.max_flash,
        "the flash is above {}x",
        options.max_flash
    );
    Ok(())
}

fn read_set(options: &Options) -> Result<Vec<Benchmark>> {
    let read = |path: PathBuf| {
        std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    };
    let harness = read(Path::new(HERE).join("harness.ml"))?;
    let mut benchmarks = Vec::new();
    for line in read(options.set.join("reference.tsv"))?.lines().skip(1) {
        let [name, word, result, cycles, flash, ..] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            bail!("this line of reference.tsv has fewer than five columns: {line}");
        };
        if options.programs.is_empty() || options.programs.iter().any(|program| program == name) {
            benchmarks.push(Benchmark {
                name: name.to_owned(),
                source: harness.clone() + &read(options.set.join(format!("programs/{name}.ml")))?,
                word: word.parse()?,
                result: result.to_owned(),
                cycles: cycles.parse()?,
                flash: flash.parse()?,
            });
        }
    }
    for program in &options.programs {
        ensure!(
            benchmarks
                .iter()
                .any(|benchmark| benchmark.name == *program),
            "there is no benchmark `{program}`"
        );
    }
    Ok(benchmarks)
}

fn configure(project: Project, options: &Options) -> Project {
    project
        .set("vm.gc", &options.gc)
        .set("build.backend", &options.backend)
        .set("build.optimize", &options.optimize)
}

fn project(
    board: &str,
    benchmark: &Benchmark,
    [word, heap, stack]: [i64; 3],
    options: &Options,
) -> Project {
    let project = Project::new(board)
        .set("vm.word-size", word)
        .set("vm.heap-size", heap)
        .set("vm.stack-size", stack);
    configure(project, options).main(&benchmark.source)
}

/// The speed and the flash, as multiples of the original's.
fn on_avr(benchmark: &Benchmark, options: &Options, counter: &Path) -> Result<(f64, f64)> {
    let name = &benchmark.name;
    let memory = if benchmark.word == 16 {
        [16, 2500, 500]
    } else {
        [benchmark.word, 1200, 300]
    };
    let project = project("arduino-mega", benchmark, memory, options);
    let flash = project.size()["flash"]["used"]
        .as_f64()
        .context("size gave no flash.used")?;
    let count = |elf: &Path| -> Result<f64> {
        let output = finish(
            Command::new(counter)
                .arg("atmega2560")
                .arg(elf)
                .arg(AVR_ROUNDS),
            b"",
        )
        .stdout;
        let expected = format!("[]{}", benchmark.result);
        ensure!(
            output.split_whitespace().any(|word| word == expected),
            "{name} printed {output:?}, not {expected}"
        );
        Ok(output
            .rsplit("cycles=")
            .next()
            .unwrap_or_default()
            .trim()
            .parse()?)
    };
    let cycles = count(&project.output("elf"))?;

    let twin = options.set.join(format!("c/{name}.c"));
    let mut beside_c = String::new();
    if twin.exists() {
        let elf = project.root.join("c.elf");
        finish(
            Command::new("avr-gcc")
                .args(["-mmcu=atmega2560", "-std=gnu11", "-O2"])
                .arg(twin)
                .arg("-o")
                .arg(&elf),
            b"",
        )
        .success();
        beside_c = format!("  {:.1}x C's time", cycles / count(&elf)?);
    }
    let (speed, size) = (benchmark.cycles / cycles, flash / benchmark.flash);
    println!(
        "{name:9}{cycles:>10} cycles {speed:6.2}x faster {flash:>7} B {size:5.2}x flash{beside_c}"
    );
    Ok((speed, size))
}

fn on_host(benchmark: &Benchmark, options: &Options) -> Result<(f64, f64)> {
    let project = project("host", benchmark, [64, 262_144, 4096], options)
        .file("stock.ml", &benchmark.source);
    finish(
        Command::new("ocamlc")
            .current_dir(&project.root)
            .args(["stock.ml", "-o", "stock.byte"]),
        b"",
    )
    .success();
    let [(ours, our_output), (stock, stock_output)] =
        [project.build(), project.root.join("stock.byte")].map(|executable| {
            best_time(|| {
                finish(&mut Command::new(&executable), HOST_ROUNDS)
                    .success()
                    .stdout
            })
        });
    ensure!(
        our_output == stock_output,
        "{} printed {our_output:?}, and ocamlrun {stock_output:?}",
        benchmark.name
    );
    println!("{:9}{:6.2}x ocamlrun's speed", benchmark.name, stock / ours);
    Ok((stock / ours, 1.0))
}

fn templates(options: &Options) -> Result<()> {
    println!(
        "template board            flash    RAM, less a heap of \"auto\"   first build   after a change"
    );
    for (template, board) in [
        ("blink", "arduino-uno"),
        ("hello", "arduino-uno"),
        ("snake", "arduboy"),
    ] {
        let project = configure(Project::from_template(template, board), options);
        let (first, _) = best_time(|| {
            project.omicrob(&["clean"]).success();
            finish(
                plugin(&project.root)
                    .env_remove("OMICROB_CACHE_DIR")
                    .arg("build"),
                b"",
            )
            .success()
        });
        let size = project.size();
        let bytes = |pointer| {
            size.pointer(pointer)
                .and_then(|bytes| bytes.as_u64())
                .context("size lacks a figure")
        };
        let is_auto = project
            .omicrob(&["config", "vm.heap-size"])
            .success()
            .stdout
            .trim()
            == "auto";
        let ram = bytes("/ram/used")?
            - if is_auto {
                bytes("/ram/parts/heap")?
            } else {
                0
            };

        let source = project.read("src/main.ml");
        let mut change = 0;
        let (again, _) = best_time(|| {
            change += 1;
            project.write(
                "src/main.ml",
                format!("let () = delay {change}\n;;\n{source}"),
            );
            project.build()
        });
        println!(
            "{template:9}{board:14}{:>8}{ram:>7}{first:>35.2} s{again:>15.2} s",
            bytes("/flash/used")?
        );
    }
    Ok(())
}

/// In seconds, with the last result.
fn best_time<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let mut timed = || {
        let start = Instant::now();
        let result = work();
        (start.elapsed().as_secs_f64(), result)
    };
    (1..TRIALS).fold(timed(), |(best, _), _| {
        let (seconds, result) = timed();
        (seconds.min(best), result)
    })
}
