//! C stubs: the same two files must behave as they do under OCaml's own runtime.

use crate::common::{Project, finish};
use std::process::Command;
use std::sync::LazyLock;

fn project(board: &str) -> Project {
    Project::new(board)
        .main(include_str!("stubs/main.ml"))
        .file("src/stubs.c", include_str!("stubs/stubs.c"))
}

static EXPECTED: LazyLock<String> = LazyLock::new(|| {
    let folder = project("host");
    let sources = folder.root.join("src");
    finish(
        Command::new("ocamlc")
            .args(["-custom", "stubs.c", "main.ml", "-o", "stock"])
            .current_dir(&sources),
        b"",
    )
    .success();
    finish(&mut Command::new(sources.join("stock")), b"")
        .success()
        .stdout
});

#[test]
fn stubs_allocate_raise_and_call_back_while_every_allocation_collects() {
    for (word_size, gc, backend) in [
        (16, "mark-compact", "interpreter"),
        (32, "stop-copy", "native"),
        (64, "mark-compact", "native"),
        (64, "stop-copy", "interpreter"),
    ] {
        let project = project("host")
            .set("vm.word-size", word_size)
            .set("vm.gc", gc)
            .set("vm.heap-size", 2000)
            .set("vm.stack-size", 500);
        let project = project
            .set("build.backend", backend)
            .set("build.stress-gc", true)
            .set_list(
                "build.cflags",
                &["-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
            );
        assert_eq!(
            project.run(b"").success().stdout,
            *EXPECTED,
            "{word_size} bits, {gc}, {backend}"
        );
    }
}

#[test]
fn stubs_run_on_the_mega() {
    for backend in ["interpreter", "native"] {
        let project = project("arduino-mega")
            .set("vm.heap-size", 600)
            .set("vm.c-stack-size", 1000)
            .set("build.backend", backend);
        assert_eq!(project.run(b"").success().stdout, *EXPECTED, "{backend}");
    }
}

#[test]
fn a_stub_that_nothing_calls_still_links() {
    let project = project("host").main("let () = print_string \"alone\"");
    assert_eq!(project.run(b"").success().stdout, "alone");
}
