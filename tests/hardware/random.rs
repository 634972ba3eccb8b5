//! The small `Random`.

use crate::common::{Project, finish};
use std::collections::BTreeSet;
use std::process::Command;

fn numbers(project: &Project) -> Vec<i64> {
    project
        .run(b"")
        .success()
        .stdout
        .split_whitespace()
        .map(|number| number.parse().unwrap())
        .collect()
}

fn with_small_random(bits: i64, source: &str) -> Project {
    Project::new("host")
        .set("vm.word-size", bits)
        .set_list("library.layers", &["core", "random"])
        .main(source)
}

#[test]
fn a_seed_gives_the_same_numbers_everywhere() {
    let source = "let () = List.iter (fun seed -> Random.init seed; for _ = 1 to 8 do print_int (Random.int 10000); print_char ' ' done) [ 0; 1; -1; 16383; -16384; 1 ]";
    let on_uno = numbers(
        &Project::new("arduino-uno")
            .set("build.evaluate", false)
            .main(source),
    );
    assert_eq!(
        on_uno.chunks(8).collect::<BTreeSet<_>>().len(),
        5,
        "{on_uno:?}"
    );
    for bits in [16, 32, 64] {
        assert_eq!(numbers(&with_small_random(bits, source)), on_uno);
    }
}

#[test]
fn pairs_of_draws_are_uniform() {
    // 10,923 is two thirds of the generator's range, where a plain `mod` is most biased.
    for (draw, bound) in [
        ("Random.int 8", 8),
        ("Random.int 10923", 10923),
        ("Random.bits () land 7", 8),
    ] {
        let source = format!(
            "let () = for _ = 1 to 4 do for _ = 1 to 16000 do print_int ({draw}); print_char ' ' done done"
        );
        let draws = numbers(&with_small_random(16, &source));
        let mut counts = [0.0; 64];
        for pair in draws.chunks(2) {
            counts[(pair[0] * 8 / bound * 8 + pair[1] * 8 / bound) as usize] += 1.0;
        }
        let chi_square: f64 = counts
            .iter()
            .map(|count| (count - 500.0) * (count - 500.0) / 500.0)
            .sum();
        // The 0.1 % tails at 63 degrees of freedom.
        assert!((34.0..103.0).contains(&chi_square), "{draw}: {chi_square}");
    }
}

#[test]
fn every_function_fills_its_range_and_stays_in_it() {
    let source = r#"
        let check name low high draw =
          let below = ref 0 and above = ref 0 in
          for _ = 1 to 400 do
            match draw () with
            | x when compare x low < 0 || compare x (snd high) >= 0 -> failwith name
            | x -> incr (if compare x (fst high) < 0 then below else above)
          done;
          if abs (!below - !above) > 80 then failwith name
        let () =
          check "int" 0 (max_int / 2, max_int) (fun () -> Random.int max_int);
          check "int32" 0l (1_000_000_000l, 2_000_000_000l) (fun () -> Random.int32 2_000_000_000l);
          check "int64" 0L (0x2000_0000_0000_0000L, 0x4000_0000_0000_0000L) (fun () -> Random.int64 0x4000_0000_0000_0000L);
          check "float" 0. (1.5, 3.1) (fun () -> Random.float 3.);
          check "bool" 0 (1, 2) (fun () -> Bool.to_int (Random.bool ()));
          (try ignore (Random.int 0) with Invalid_argument name -> print_string name);
          Random.self_init ();
          let state = Random.get_state () in
          let first = Random.bits () in
          assert (first = Random.State.bits (Random.State.copy state));
          Random.set_state state;
          assert (first = Random.bits ())"#;
    for bits in [16, 32, 64] {
        assert_eq!(
            with_small_random(bits, source).run(b"").success().stdout,
            "Random.int"
        );
    }
}

#[test]
fn the_host_keeps_the_standard_random() {
    let project =
        Project::new("host").main("let () = Random.init 42; print_int (Random.int 1_000_000)");
    let oracle = finish(
        Command::new("ocaml").arg(project.root.join("src/main.ml")),
        b"",
    )
    .success();
    assert_eq!(project.run(b"").success().stdout, oracle.stdout);
}
