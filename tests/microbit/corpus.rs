//! Programs of the corpus under QEMU with both back ends, against `ocamlrun`.

use crate::common::Project;
use crate::oracle;

/// The programs first read a byte, so that their work is left to the firmware.
fn check(name: &str) {
    let path = format!(
        "{}/tests/corpus/programs/{name}.ml",
        env!("CARGO_MANIFEST_DIR")
    );
    let source = "let () = ignore (input_char stdin);; ".to_owned()
        + &std::fs::read_to_string(path).unwrap();
    let expected = oracle::ocamlrun("ml", source.as_bytes(), &[], b".").unwrap();
    for (backend, gc) in [("interpreter", "mark-compact"), ("native", "stop-copy")] {
        let project = Project::new("microbit-v1")
            .set("build.backend", backend)
            .set("vm.gc", gc);
        let seen = project.main(&source).run(b".");
        oracle::compare(&expected, &seen)
            .unwrap_or_else(|fault| panic!("{backend}: {}", fault.message().unwrap()));
    }
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

programs!(closures exceptions float_format gc_trees int64 stack_overflow);
