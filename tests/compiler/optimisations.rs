//! Each optimisation, by what it leaves in the listing.

use crate::READ;
use crate::common::Project;

/// The listing, once the firmware has printed `expected` for the input 5.
fn optimised(source: &str, expected: &str) -> String {
    let project = Project::new("arduino-uno").main(format!("{READ}{source}"));
    assert_eq!(project.run(b"5").success().stdout, expected);
    project.listing()
}

#[track_caller]
fn assert_lacks(listing: &str, words: &[&str]) {
    assert!(
        words.iter().all(|word| !listing.contains(word)),
        "{listing}"
    );
}

#[test]
fn a_tail_recursive_function_is_a_loop_with_no_stack_check() {
    let listing = optimised(
        "let rec sum k total = if k = 0 then total else sum (k - 1) (total + k)\nlet () = print_int (sum (n * 20) 0)",
        "5050",
    );
    assert_lacks(&listing, &["CALL", "STACK_ABOVE"]);
}

#[test]
fn tuple_arguments_and_local_references_are_not_allocated() {
    let source = "let rec walk (x, y) = if x = 0 then y else 1 + walk (x - 1, y + 2)
                  let bump r = incr r
                  let count k = let r = ref 0 in for _ = 1 to k do bump r done; !r
                  let () = for i = 1 to 2 do print_int (walk (n, count (n + i))) done";
    assert_lacks(&optimised(source, "2122"), &["NEW", "CALL_CLOSURE"]);
}

#[test]
fn comparison_of_integers_needs_no_primitive() {
    let source = "let rec largest = function [] -> 0 | x :: rest -> max x (largest rest)\nlet () = print_int (largest [n; 2 * n; 3])";
    assert_lacks(
        &optimised(source, "10"),
        &["caml_greaterequal", "caml_compare"],
    );
}

#[test]
fn what_a_functor_or_a_class_offers_in_vain_is_gone() {
    let source = "module S = Set.Make (Int)
                  class shape = object method area = 4 * n method unused = List.length (List.rev [n]) end
                  let () = print_int (S.cardinal (S.add n (S.singleton 1)) + (new shape)#area)";
    assert_lacks(
        &optimised(&source.replace("4 * n", "20").replace("[n]", "[1]"), "22"),
        &["union", "remove", "filter"],
    );
}

#[test]
fn a_match_arm_that_no_value_takes_is_gone() {
    let source = "type shape = Dot | Line of int | Square of int | Disc of float
                  let rec area = function Dot -> 0 | Line k -> area (if k > 9 then Dot else Square k) + 1 | Square k -> k * k | Disc r -> truncate (r *. r)
                  let () = print_int (area (Line n))";
    assert_lacks(&optimised(source, "26"), &["float"]);
}

#[test]
fn a_constant_pin_is_one_port_instruction() {
    let project = Project::new("arduino-uno")
        .main("let () = while true do digital_write PIN13 HIGH; digital_write PIN13 LOW done");
    let assembly = crate::common::finish(
        std::process::Command::new("avr-objdump")
            .arg("-d")
            .arg(project.build()),
        b"",
    )
    .success()
    .stdout;
    assert!(
        assembly.contains("sbi\t0x05, 5") && assembly.contains("cbi\t0x05, 5"),
        "{assembly}"
    );
}

#[test]
fn only_the_named_functions_are_native() {
    let source = format!(
        "{READ}let rec fib k = if k < 2 then k else fib (k - 1) + fib (k - 2)\nlet rec odd k = k > 0 && not (odd (k - 1))\nlet () = print_int (if odd n then fib (n + 10) else 0)"
    );
    let project = Project::new("arduino-uno")
        .main(source)
        .set("build.optimize", "size")
        .set_list("build.native", &["Main.fib"]);
    assert_eq!(project.run(b"5").success().stdout, "610");
    let listing = project.listing();
    for function in listing.split("\n\n") {
        assert_eq!(
            function.contains("superinstruction"),
            function.starts_with("Main.fib"),
            "{listing}"
        );
    }
    let error = project
        .set_list("build.native", &["Main.fob"])
        .omicrob(&["build"])
        .refusal();
    assert!(error.contains("`Main.fob`"), "{error}");
}

#[test]
fn a_long_call_does_not_keep_its_callers_garbage() {
    let source = format!(
        "{READ}let rec churn k = if k = 0 then 0 else let a = Array.make 100 k in let first = a.(n) in first + churn (k - 1)
         let () = print_int (churn (n * 4))"
    );
    for backend in ["interpreter", "native"] {
        let project = Project::new("arduino-uno")
            .main(&source)
            .set("vm.heap-size", 150)
            .set("build.backend", backend);
        assert_eq!(project.run(b"5").success().stdout, "210");
    }
}
