//! Through the real ravedude and avrdude, into real bootloaders under simavr.

use crate::common::{Project, finish, plugin};
use expect_test::expect;
use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStdout, Command, Stdio};

const BOOTLOADERS: &str = "/usr/share/arduino/hardware/arduino/avr/bootloaders";
const OPTIBOOT: &str = "optiboot/optiboot_atmega328.hex";
const DOUBLER: &str = "let () = while true do print_int (2 * read_int ()); print_newline () done";

struct Board {
    process: Child,
    report: Lines<BufReader<ChildStdout>>,
    port: String,
}

impl Board {
    fn start(project: &Project, mcu: &str, bootloader: &str) -> Self {
        let rig = project.parent.path().join("board");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/rig/board.c");
        let mut cc = Command::new("cc");
        finish(
            cc.args([
                "-O2", "-Wall", "-Wextra", "-Werror", source, "-lsimavr", "-o",
            ])
            .arg(&rig),
            b"",
        )
        .success();
        let mut rig = Command::new(rig);
        rig.arg(mcu).arg(format!("{BOOTLOADERS}/{bootloader}"));
        let mut process = rig
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut report = BufReader::new(process.stdout.take().unwrap()).lines();
        let port = report.next().expect("the bootloader starts").unwrap();
        Self {
            process,
            report,
            port,
        }
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

/// Types a line into a command that opens the console, and gives the board's answer.
fn converse(project: &Project, arguments: &[&str], question: &str) -> String {
    project.write("question", question);
    let mut command = plugin(&project.root);
    command
        .args(arguments)
        .args(["--for", "5min"])
        .stdin(std::fs::File::open(project.root.join("question")).unwrap());
    let log = std::fs::File::create(project.root.join("log")).unwrap();
    let mut console = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
    let answer = BufReader::new(console.stdout.take().unwrap())
        .lines()
        .next();
    console.kill().unwrap();
    console.wait().unwrap();
    answer
        .unwrap_or_else(|| panic!("no answer:\n{}", project.read("log")))
        .unwrap()
}

fn flashes_and_runs(name: &str, mcu: &str, bootloader: &str, baud: &str) {
    let project = Project::empty("l'été: 1", name)
        .set("board.inherit", name)
        .main(DOUBLER);
    let mut board = Board::start(&project, mcu, bootloader);
    let flashed = project.omicrob(&["flash", "--port", &board.port]).success();
    assert!(flashed.stderr.contains("verified"), "{}", flashed.stderr);
    assert_eq!(flashed.stdout, "");
    assert_eq!(board.report.next().unwrap().unwrap(), baud);
    assert_eq!(
        converse(&project, &["monitor", "--port", &board.port], "21\n"),
        "42"
    );
}

#[test]
fn an_uno_is_flashed_and_then_runs() {
    flashes_and_runs("arduino-uno", "atmega328p", OPTIBOOT, "115200");
}

#[test]
fn an_old_nano_is_flashed_at_its_own_speed() {
    flashes_and_runs(
        "arduino-nano-old",
        "atmega328p",
        "atmega/ATmegaBOOT_168_atmega328.hex",
        "57600",
    );
}

#[test]
fn a_mega_is_flashed_and_then_runs() {
    flashes_and_runs(
        "arduino-mega",
        "atmega2560",
        "stk500v2/stk500boot_v2_mega2560.hex",
        "115200",
    );
}

#[test]
fn the_console_opens_after_flashing_on_the_manifests_port() {
    let project = Project::new("arduino-nano").main(DOUBLER);
    let board = Board::start(&project, "atmega328p", OPTIBOOT);
    let project = project.set("flash.port", &board.port);
    assert_eq!(
        converse(&project, &["flash", "--monitor", "-q"], "-8\n"),
        "-16"
    );
}

#[test]
fn the_wrong_chip_is_not_flashed() {
    let project = Project::new("arduino-uno").main(DOUBLER);
    let board = Board::start(&project, "atmega168", "optiboot/optiboot_atmega168.hex");
    let said = project
        .omicrob(&["flash", "-q", "--port", &board.port])
        .refusal();
    assert!(
        said.contains("could not flash the `arduino-uno`") && said.contains("signature"),
        "{said}"
    );
}

#[test]
fn a_dry_run_builds_and_shows_the_plan() {
    let project = Project::new("arduboy").main(DOUBLER);
    expect![[r#"
        reset COM7 at 1200 baud, and use its bootloader's port instead
        ravedude -P COM7 -d 0 target/omicrob/arduboy/app.elf
        with this Ravedude.toml:
        [general]

        [board]
        inherit = "leonardo"
        name = "arduboy"

        [board.avrdude]
        partno = "atmega32u4"
        baudrate = 57600
    "#]]
    .assert_eq(
        &project
            .omicrob(&["flash", "--dry-run", "--port", "COM7"])
            .success()
            .stdout,
    );
    assert!(project.output("hex").exists());
}

#[test]
fn what_cannot_be_flashed_says_why() {
    let project = Project::new("arduino-uno").main(DOUBLER);
    let refusal = |arguments: &[&str]| project.omicrob(&[&["-q"], arguments].concat()).refusal();
    expect![[r#"
        error: `host` cannot be flashed
         |
         = help: `cargo omicrob run` runs the program, and `--board` chooses another board
    "#]]
    .assert_eq(&refusal(&["flash", "--board", "host"]));
    expect![[r#"
        error: the console of `arduboy` is on its RX and TX pins, not on USB
         |
         = help: wire a serial adapter to them and run `cargo omicrob monitor --port PORT`, or use `cargo omicrob run`
    "#]].assert_eq(&refusal(&["flash", "--board", "arduboy", "--monitor"]));
    assert!(
        refusal(&["flash", "--port", "no-such-port"])
            .contains("there is no serial port `no-such-port`")
    );
    let waited = refusal(&[
        "flash",
        "--board",
        "arduboy",
        "--port",
        "no-such-port",
        "--wait",
        "100ms",
    ]);
    assert!(
        waited.contains("hold UP and DOWN") && waited.contains("did not appear"),
        "{waited}"
    );
}
