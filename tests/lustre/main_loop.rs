//! `[lustre]`: the generated loop, its timing and its memory.

use crate::common::Project;
use crate::rig::{Rig, assert_near};
use crate::{GENERATORS, on_host};
use expect_test::expect;

const COUNT: &str =
    "let%node count step ~return:(big, n) = k = (0 ->> k) + step; big = k > 2; n = k [@when big]\n";

#[test]
fn a_skeleton_is_written_for_what_is_missing_and_never_overwritten() {
    let project = on_host(&format!("{COUNT} let init_count () = print_string \"go \""))
        .set("lustre.main", "count");
    assert!(
        project
            .omicrob(&["check"])
            .success()
            .stderr
            .contains("wrote a skeleton of `src/count_io.ml`")
    );
    expect![[r#"
        (* Starts each instant, and gives (step). *)
        let input_count () = failwith "write input_count in count_io.ml"

        (* Ends each instant.
           Use n only on its clock: base on big. *)
        let output_count (_big, _n) = ()
    "#]]
    .assert_eq(&project.read("src/count_io.ml"));
    assert!(
        project
            .run(b"")
            .stderr
            .contains("write input_count in count_io.ml")
    );

    let partial = "let input_count () = 2\n";
    project.write("src/count_io.ml", partial);
    assert!(
        project
            .omicrob(&["check"])
            .refusal()
            .contains("The main node needs output_count")
    );
    assert_eq!(project.read("src/count_io.ml"), partial);

    project.write(
        "src/count_io.ml",
        format!("{partial}let output_count n = print_int n"),
    );
    assert!(
        project
            .omicrob(&["check"])
            .refusal()
            .contains("\"src/count_io.ml\", line 2")
    );

    let output = "let output_count (big, n) = if big then (print_int n; if n > 7 then exit 0)";
    project.write("src/count_io.ml", format!("{partial}{output}"));
    assert_eq!(project.run(b"").success().stdout, "go 468");
}

#[test]
fn wrong_settings_are_refused_in_the_manifest() {
    let twice = || on_host(COUNT).file("src/other.ml", COUNT);
    let cases = [
        (
            on_host(COUNT).set("lustre.main", "cont"),
            "did you mean `count`?",
        ),
        (
            on_host("").set("lustre.main", "count"),
            "there is no node `count`",
        ),
        (
            twice().set("lustre.main", "count"),
            "`Main.count` or `Other.count`",
        ),
        (
            on_host(&format!("module M = struct {COUNT} end")).set("lustre.main", "count"),
            "inside a submodule",
        ),
        (on_host(COUNT).set("lustre.period-ms", 5), "no main node"),
        (
            on_host(COUNT)
                .set("vm.word-size", 16)
                .set("lustre.main", "count")
                .set("lustre.period-ms", 20_000),
            "at most 16,383 ms",
        ),
    ];
    for (project, message) in cases {
        let errors = project.omicrob(&["check"]).refusal();
        assert!(
            errors.contains(message) && errors.contains("Board.toml:"),
            "{errors}"
        );
    }
    twice()
        .set("lustre.main", "Other.count")
        .omicrob(&["check"])
        .success();
}

/// Toggles the LED at each instant, and is then busy for `work` microseconds.
fn ticker(work: &str) -> Rig {
    let source = format!(
        "let%node tick () ~return:n = n = 0 ->> (n + 1)
         let init_tick () = pin_mode LED OUTPUT
         let input_tick () = digital_toggle LED
         let output_tick n = delay_us ({work}); if n = 20 then print_int (Lustre.overruns ()); flush stdout"
    );
    Rig::start(
        &Project::new("arduino-uno")
            .main(source)
            .set("lustre.main", "tick")
            .set("lustre.period-ms", 5),
    )
}

#[test]
fn the_period_does_not_drift_and_the_cpu_sleeps() {
    let mut rig = ticker("n mod 7 * 200");
    // Across the wrap of `millis`.
    let edges = rig.run_ms(20_000).edges("PB5");
    assert!(edges.len() > 3990);
    for (index, (time, _)) in edges.iter().enumerate() {
        assert_near(time - edges[0].0, index as f64 * 5000.0, 100.0);
    }
    assert!(rig.asleep > 0.75 * rig.now, "{} of {}", rig.asleep, rig.now);
    assert_eq!(rig.console(), "0");
}

#[test]
fn overruns_are_counted_and_the_beat_is_kept() {
    let mut rig = ticker("if n = 2 then 6000 else if n = 5 then 12000 else 0");
    let edges = rig.run_ms(200).edges("PB5");
    let starts = edges
        .iter()
        .map(|(time, _)| ((time - edges[0].0) / 1000.0).round() as u32);
    assert_eq!(
        starts.take(9).collect::<Vec<_>>(),
        [0, 5, 10, 16, 20, 25, 37, 40, 45]
    );
    assert_eq!(rig.console(), "2");
}

/// A ripple-carry adder, on inputs that change at each instant. It toggles pin 13 after each sum,
/// and prints if one is wrong.
fn adder() -> String {
    let names = |prefix: &str, bits: std::ops::Range<usize>| {
        bits.map(|bit| format!("{prefix}{bit}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mut source = "let%node add1 (c, a0, b0) ~return:(s0, carry) =
        half = call ( <> ) a0 (b0 : bool); s0 = call ( <> ) half c; carry = (a0 && b0) || (half && c)\n"
        .to_owned();
    for width in [2, 4, 8] {
        let half = width / 2;
        let part = |bits: std::ops::Range<usize>, from: &str, to: &str| {
            let [s, a, b] = ["s", "a", "b"].map(|prefix| names(prefix, bits.clone()));
            format!("({s}, {to}) = add{half} ({from}, {a}, {b})")
        };
        let [s, a, b] = ["s", "a", "b"].map(|prefix| names(prefix, 0..width));
        let (low, high) = (
            part(0..half, "c", "middle"),
            part(half..width, "middle", "carry"),
        );
        source +=
            &format!("let%node add{width} (c, {a}, {b}) ~return:({s}, carry) = {low}; {high}\n");
    }
    let bits = |name: &str| {
        (0..8)
            .map(|bit| format!("!{name} land {} <> 0", 1 << bit))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let sum: String = (0..8)
        .map(|bit| format!(" + (Bool.to_int s{bit} lsl {bit})"))
        .collect();
    source
        + &format!(
            "let a = ref 0 and b = ref 0 and kept = ref []
             let init_add8 () = pin_mode PIN13 OUTPUT; kept := List.init (1 + analog_read PINA0) succ
             let input_add8 () = a := (!a + 1) land 255; b := (!b + !a + List.hd !kept) land 255; (!b > 99, {}, {})
             let output_add8 ({}, carry) =
               if (Bool.to_int carry lsl 8){sum} <> !a + !b + Bool.to_int (!b > 99) then exit 1;
               digital_toggle PIN13\n",
            bits("a"),
            bits("b"),
            names("s", 0..8)
        )
}

fn on_mega(source: &str, generator: &str) -> Project {
    Project::new("arduino-mega")
        .main(source)
        .set("lustre.allocation", generator)
}

#[test]
fn the_8_bit_adder_takes_under_15_000_cycles() {
    for generator in GENERATORS {
        let mut rig = Rig::start(&on_mega(&adder(), generator).set("lustre.main", "add8"));
        let instants = rig.run_ms(500).intervals("PB7");
        assert!(instants.len() > 500 && rig.status().is_none());
        let cycles = instants.iter().sum::<f64>() * 16.0 / instants.len() as f64;
        println!("{generator}: {cycles:.0} cycles an instant");
        assert!(cycles < 15_000.0);
    }
}

/// Whether the heap pointer, in r2 and r3, moves during 10,000 toggles of pin 13.
fn heap_moves(project: &Project) -> bool {
    let mut rig = Rig::start(project);
    let pointer = |rig: &mut Rig| [rig.peek(2), rig.peek(3)];
    let first = pointer(rig.run_ms(20));
    let mut instants = 0;
    while instants < 10_000 {
        if pointer(rig.forget().run_ms(7)) != first {
            return true;
        }
        assert!(!rig.edges("PB7").is_empty());
        instants += rig.edges("PB7").len();
    }
    false
}

#[test]
fn static_instants_leave_the_heap_pointer_alone() {
    assert!(!heap_moves(
        &on_mega(&adder(), "static").set("lustre.main", "add8")
    ));

    // Without the optimiser, which could hide an allocation of the generator's.
    let nodes = "let%node pair x ~return:(a, b) = (a, b) = (0, 1.5) ->> (x + a, -.b)
                 let%node f x ~return:(c, a, y) =
                   c = true ->> not c; (a, b) = pair (x [@when c]) [@reset x mod 9 = 0];
                   y = 0. --> pre (merge c b 2.)\n";
    let program = |generator: &str, create: &str, step: &str| {
        let source = format!(
            "{nodes} let () = pin_mode PIN13 OUTPUT; let kept = ref (millis ()) and s = {create} in
             while true do incr kept; ignore ({step} !kept); digital_toggle PIN13 done"
        );
        on_mega(&source, generator).set("build.optimize", "none")
    };
    assert!(!heap_moves(&program("static", "f_alloc ()", "f_step s")));
    assert!(heap_moves(&program("closures", "f ()", "s")));
}
