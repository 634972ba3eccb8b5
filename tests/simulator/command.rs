//! `cargo omicrob test`: the templates' scenarios, the report, and the files that it writes.

use crate::common::Project;
use crate::{ENGINES, play};
use std::io::Cursor;

fn passes_everywhere(template: &str, boards: &[&str]) {
    for board in boards {
        let project = Project::from_template(template, board);
        let engines = if *board == "host" {
            &ENGINES[1..]
        } else {
            &ENGINES
        };
        for engine in engines {
            let outcome = project.omicrob(&["test", "--engine", engine]).success();
            assert!(outcome.stdout.contains("test result: ok."), "{outcome:#?}");
            assert!(!outcome.stderr.contains("warning"), "{outcome:#?}");
        }
    }
}

#[test]
fn blink_passes() {
    passes_everywhere("blink", &["arduino-uno", "arduboy", "host"]);
}

#[test]
fn hello_passes() {
    passes_everywhere("hello", &["arduboy", "host"]);
}

#[test]
fn sensor_passes() {
    passes_everywhere("sensor", &["arduino-mega", "host"]);
}

#[test]
fn snake_passes() {
    passes_everywhere("snake", &["arduboy"]);
}

#[test]
fn timer_passes() {
    passes_everywhere("timer", &["arduino-uno"]);
}

#[test]
fn a_board_that_simavr_lacks_gets_the_host_engine() {
    for template in ["blink", "hello"] {
        let project = Project::from_template(template, "microbit-v2");
        assert!(
            project
                .omicrob(&["test"])
                .success()
                .stderr
                .contains("under the host engine")
        );
        assert!(
            project
                .omicrob(&["test", "--engine", "simavr"])
                .refusal()
                .contains("no model of `microbit-v2`")
        );
    }
}

#[test]
fn every_template_has_a_scenario() {
    let templates = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/templates")).unwrap();
    for folder in templates
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
    {
        let mut files = folder.join("tests").read_dir().into_iter().flatten();
        assert!(
            files.any(|file| file.unwrap().path().extension().unwrap() == "scenario"),
            "{folder:?}"
        );
    }
}

/// The colour at the middle of a picture.
fn middle(png: Vec<u8>) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut samples).unwrap();
    samples[3 * (frame.height / 2 * frame.width + frame.width / 2) as usize..][..3].to_vec()
}

#[test]
fn blink_fails_once_it_stops_blinking() {
    let project = Project::from_template("blink", "arduino-uno");
    project.write(
        "src/main.ml",
        project.read("src/main.ml").replace("LED LOW", "LED HIGH"),
    );
    let outcome = project.omicrob(&["test"]);
    assert_eq!(outcome.status, 101);
    let picture = "target/omicrob/arduino-uno/blink.failures/blinks.png";
    for part in [
        "test blinks ... FAILED",
        "expected LED low, and saw it high",
        "tests/blinks.scenario:4:1",
        "0 passed; 1 failed",
        picture,
    ] {
        assert!(outcome.stdout.contains(part), "{part}: {}", outcome.stdout);
    }
    assert_eq!(
        middle(std::fs::read(project.root.join(picture)).unwrap()),
        [0xFF, 0x93, 0x20]
    );
}

#[test]
fn the_waveform_and_the_screenshot_show_the_run_and_repeat_exactly() {
    let project = Project::from_template("blink", "arduino-uno");
    project.write("tests/blinks.scenario", "wait 1.7s\nexpect led off");
    for engine in ENGINES {
        let run = || {
            project
                .omicrob(&[
                    "test",
                    "--engine",
                    engine,
                    "--vcd",
                    "pins.vcd",
                    "--screenshot",
                    "end.png",
                ])
                .success();
            project.read("pins.vcd")
        };
        let dump = run();
        assert_eq!(dump, run());
        let code = dump
            .lines()
            .find(|line| line.contains(" PIN13 "))
            .unwrap()
            .split(' ')
            .nth(3)
            .unwrap();
        let (mut time, mut changes) = (0.0, Vec::new());
        for line in dump.rsplit("$end\n").next().unwrap().lines() {
            match line.split_at(1) {
                ("#", digits) => time = digits.parse::<f64>().unwrap() / 1e7,
                (level, own) if own == code => changes.push((time.round() as u32 * 10, level)),
                _ => {}
            }
        }
        assert_eq!(changes, [(0, "1"), (500, "0"), (1000, "1"), (1500, "0")]);
        assert!(middle(std::fs::read(project.root.join("end.png")).unwrap())[0] < 100);
    }
}

#[test]
fn a_changed_screen_fails_until_it_is_blessed() {
    let project = Project::from_template("snake", "arduboy");
    project.write(
        "src/main.ml",
        project
            .read("src/main.ml")
            .replace("S N A K E", "S N A C K"),
    );
    let outcome = project.omicrob(&["test", "title"]);
    assert!(
        outcome.status == 101 && outcome.stdout.contains("other pixels"),
        "{outcome:#?}"
    );
    project.omicrob(&["test", "title", "--bless"]).success();
    assert!(
        project
            .omicrob(&["test", "title"])
            .success()
            .stdout
            .contains("1 passed; 0 failed; 2 filtered out")
    );
    assert!(
        project
            .omicrob(&["test", "titel"])
            .refusal()
            .contains("did you mean `title`?")
    );
}

#[test]
fn an_uncaught_exception_fails_unless_it_is_expected() {
    let project = Project::new("arduino-uno")
        .main("let () = pin_mode LED OUTPUT; if Serial.read () = 'x' then raise Exit");
    for engine in ENGINES {
        let outcome = play(&project, engine, "type \"x\"\nexpect pin PIN2 low for 50ms");
        assert!(
            outcome.status == 101
                && outcome.stdout.contains("ended with status 2")
                && outcome.stdout.contains("Exit"),
            "{outcome:#?}"
        );
        play(&project, engine, "type \"x\"\nexpect exit 2 within 50ms").success();
    }
}

#[test]
fn a_program_that_only_computes_does_not_hang_the_test() {
    let project = Project::new("arduino-uno")
        .main("let () = pin_mode LED OUTPUT; digital_write LED HIGH; while true do () done");
    for engine in ENGINES {
        play(&project, engine, "wait 1ms\nexpect led on for 50ms").success();
    }
}

#[test]
fn the_host_engine_keeps_the_boards_word_and_memory() {
    let project = Project::new("arduino-uno").main(
        "let () =
           let kept = ref [] and count = ref 0 in
           print_int (max_int + Bool.to_int (Serial.read () = 'y'));
           try while true do kept := !count :: !kept; incr count done
           with Out_of_memory -> print_string (if List.length !kept > 100 && !count < 400 then \" small\" else \" large\")",
    );
    for engine in ENGINES {
        play(
            &project,
            engine,
            "type \"y\"\nexpect serial \"-16384 small\" within 1s",
        )
        .success();
    }
}

#[test]
fn the_synchronous_templates_pass() {
    passes_everywhere("punch-card", &["arduino-uno"]);
    passes_everywhere("tempering", &["arduino-uno"]);
    passes_everywhere("snake-lustre", &["arduboy"]);
}
