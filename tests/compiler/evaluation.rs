//! What build-time evaluation leaves to the firmware, and where its data goes.

use crate::READ;
use crate::common::Project;

const FIB: &str = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\n";

fn uno(source: impl AsRef<str>) -> Project {
    Project::new("arduino-uno").main(source.as_ref())
}

#[test]
fn work_before_the_first_input_is_gone_even_inside_a_function() {
    let project = uno(format!(
        "{FIB}let main () = let x = fib 20 in print_int (x + Char.code (input_char stdin))\nlet () = main ()"
    ));
    assert_eq!(project.run(b"\x01").success().stdout, "6766");
    assert!(!project.listing().contains("Main.fib"));
    let project = project.set("build.evaluate", false);
    assert_eq!(project.run(b"\x01").success().stdout, "6766");
    assert!(project.listing().contains("Main.fib"));
}

#[test]
fn an_early_output_is_replayed_and_does_not_end_evaluation() {
    let project = uno(format!(
        "{FIB}let text = Bytes.of_string \"a\"
         let () = pin_mode LED OUTPUT; print_bytes text; Bytes.set text 0 'b'; print_bytes text
         let () = print_int (fib 20)"
    ));
    assert_eq!(project.run(b"").success().stdout, "ab6765");
    assert!(!project.listing().contains("Main.fib"));
}

#[test]
fn fuel_bounds_the_work_and_the_firmware_does_the_rest() {
    let project = uno(format!("{FIB}let () = print_int (fib 20)")).set("build.fuel", 5000);
    assert_eq!(project.run(b"").success().stdout, "6765");
    assert!(project.listing().contains("Main.fib"));
    uno("let rec spin n = spin (n + 1)\nlet () = spin 0")
        .omicrob(&["run", "--for", "10ms"])
        .success();
}

#[test]
fn a_handler_that_is_open_when_evaluation_stops_still_catches() {
    let project = uno(format!(
        "{FIB}let inner () = let x = fib 15 in if input_char stdin = 'x' then raise Exit else x
         let () = print_int (try inner () with Exit -> -1)"
    ));
    assert_eq!(project.run(b"x").success().stdout, "-1");
    assert_eq!(project.run(b"y").success().stdout, "610");
}

#[test]
fn a_table_that_is_never_written_takes_flash_and_no_ram() {
    let source = format!(
        "let squares = Array.init 3000 (fun i -> i * i land 255)\n{READ}let () = print_int squares.(n * 333)"
    );
    let project = uno(&source).set("vm.heap-size", 50);
    assert_eq!(project.run(b"9").success().stdout, "249");
    let size = project.size();
    assert!(
        size["flash"]["used"].as_u64() > Some(6000) && size["ram"]["used"].as_u64() < Some(700),
        "{size}"
    );
    // Without flash placement it has to be made at run time, where it does not fit.
    let outcome = project.set("build.flash-data", false).run(b"9");
    assert!(
        outcome.status == 2 && outcome.stdout.contains("Out_of_memory"),
        "{outcome:?}"
    );
}

#[test]
fn initial_data_behind_a_mutable_field_can_become_garbage() {
    let project = uno(format!(
        "let held = ref (Array.make 150 0)\n{READ}
         let () = !held.(n) <- 1; print_int !held.(3); held := [||]; held := Array.make (150 + n) 2; print_int !held.(152)"
    ));
    assert_eq!(
        project.set("vm.heap-size", 200).run(b"3").success().stdout,
        "12"
    );
}

#[test]
fn a_structure_that_only_grows_exhausts_the_heap() {
    let project = uno(
        "let rec grow items = grow (0 :: items)\nlet () = try grow [] with Out_of_memory -> print_string \"full\"",
    );
    assert_eq!(
        project.omicrob(&["run", "--for", "1s"]).success().stdout,
        "full"
    );
}

#[test]
fn a_local_stream_begun_at_build_time_is_not_kept_for_ever() {
    let project = uno("type stream = Cons of int * stream Lazy.t
         let rec from i = Cons (i, lazy (from (i + 1)))
         let rec nth (Cons (x, rest)) k = if k = 0 then x else nth (Lazy.force rest) (k - 1)
         let () = let stream = from 0 in let k = input_byte stdin in print_int (nth stream (k * 100))");
    assert_eq!(
        project
            .set("vm.heap-size", 100)
            .run(b"\x32")
            .success()
            .stdout,
        "5000"
    );
}

#[test]
fn an_exception_that_the_top_level_itself_raises_has_its_place() {
    for prologue in ["", "let () = at_exit (fun () -> print_char '.')"] {
        let project = uno(format!(
            "{prologue}\nlet () = if read_line () = \"\" then failwith \"empty\""
        ));
        let outcome = project.omicrob_with_input(&["run"], b"\n");
        assert!(
            outcome.status == 2
                && outcome.stderr.contains("src/main.ml:2")
                && !outcome.stdout.contains("omicrob"),
            "{outcome:?}"
        );
    }
}
