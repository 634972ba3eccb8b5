//! Firmware past the 64 KB that AVR's plain flash reads can reach.

use crate::READ;
use crate::common::Project;
use std::fmt::Write;

fn check_on_the_mega(source: &str, word_size: i64) {
    let expected = Project::new("host").main(source).run(b"3").success().stdout;
    let project = Project::new("arduino-mega")
        .main(source)
        .set("vm.word-size", word_size);
    assert_eq!(project.run(b"3").success().stdout, expected);
    let size = project.size();
    assert!(size["flash"]["used"].as_u64() > Some(70_000), "{size}");
}

#[test]
fn constants_reach_past_64_kb() {
    let mut random = fastrand::Rng::with_seed(1);
    let texts: Vec<String> = (0..80)
        .map(|_| {
            format!(
                "{:?}",
                std::iter::repeat_with(|| random.alphanumeric())
                    .take(1000)
                    .collect::<String>()
            )
        })
        .collect();
    let source = format!(
        "let texts = [| {} |]\n{READ}
         let () = Array.iteri (fun i text -> print_string (String.sub text (n * i) 3); if text < \"M\" then print_char '<') texts
         let () = try print_char texts.(79).[n * 400] with Invalid_argument message -> print_string message",
        texts.join(";\n")
    );
    [16, 32]
        .into_iter()
        .for_each(|word_size| check_on_the_mega(&source, word_size));
}

#[test]
fn code_reaches_past_64_kb() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut source = format!("{READ}exception Big of int\n");
    const FUNCTIONS: usize = 480;
    for index in 0..FUNCTIONS {
        write!(source, "let rec f{index} x k = if k = 0 then x else begin").unwrap();
        for _ in 0..12 {
            let [a, b, c] = [(); 3].map(|()| random.u16(200..4000));
            write!(
                source,
                " let x = (if x > {a} then x - {b} else x lxor {c}) land 4095 in"
            )
            .unwrap();
        }
        writeln!(
            source,
            " if x land 7 = 0 then raise (Big x) else 1 + f{index} x (k - 1) end"
        )
        .unwrap();
    }
    let all: Vec<String> = (0..FUNCTIONS).map(|index| format!("f{index}")).collect();
    write!(
        source,
        "let () = Array.iter (fun f -> print_int (try f (n * 100) 2 with Big x -> -x)) [| {} |]",
        all.join("; ")
    )
    .unwrap();
    check_on_the_mega(&source, 16);
}

#[test]
fn native_code_in_several_pieces_calls_raises_and_loops_across_them() {
    const FUNCTIONS: usize = 200;
    let mut source =
        format!("{READ}let rec f0 x k = if k = 0 then raise Exit else f{FUNCTIONS} x (k - 1)\n");
    for index in 1..=FUNCTIONS {
        let (next, other) = (index - 1, index * 7 % FUNCTIONS);
        writeln!(source, "and f{index} x k = if x < 0 then 1 + f{other} (x + 1) k else if x land 3 = 0 then f{next} ((x * 5 + {index}) land 1023) k else (total := (!total + x) land 4095; f{next} (x / 2 + {other}) k)").unwrap();
    }
    let source = format!(
        "let total = ref 0\n{source}let () = try print_int (f150 (-n) 30) with Exit -> print_int !total"
    );
    let expected = Project::new("host")
        .main(&source)
        .run(b"3")
        .success()
        .stdout;
    for board in ["host", "arduino-mega"] {
        let project = Project::new(board)
            .main(&source)
            .set("build.backend", "native")
            .set("vm.stack-size", 40);
        assert!(project.stage("c", "c").contains("om_native_1("));
        assert_eq!(project.run(b"3").success().stdout, expected);
    }
}

#[test]
fn a_long_native_top_level_is_divided_too() {
    let mut source = format!(
        "{READ}let total = ref n\nlet rec depth k = if k = 0 then raise Exit else 1 + depth (k - 1)\n"
    );
    for index in 0..450 {
        writeln!(source, "let () = for i = 0 to n do total := (!total * 3 + i + {index}) land 1023 done; try if !total land 1 = 0 then total := depth n with Exit -> incr total").unwrap();
    }
    source.push_str("let () = print_int !total");
    let project = Project::new("host").main(source);
    let expected = project.run(b"3").success().stdout;
    let project = project.set("build.backend", "native");
    assert!(project.stage("c", "c").contains("om_native_2("));
    assert_eq!(project.run(b"3").success().stdout, expected);
}
