//! What `docs/differences.md` says is refused, and the primitive that each error names.

use crate::matrix::Setup;
use libtest_mimic::Trial;

const CASES: &[(u32, &str, &str)] = &[
    (
        16,
        "caml_bytes_get16",
        "print_int (Bytes.get_int16_le (Bytes.make 2 'a') 0)",
    ),
    (
        16,
        "caml_bswap16",
        "let b = Bytes.create 2 in Bytes.set_int16_be b 0 128; print_bytes b",
    ),
    (
        64,
        "caml_sys_open",
        "print_string (input_line (open_in \"notes\"))",
    ),
    (64, "caml_sys_time", "print_float (Sys.time ())"),
    (
        64,
        "caml_output_value_to_string",
        "print_string (Marshal.to_string 1 [])",
    ),
    (
        64,
        "caml_weak_create",
        "print_int (Weak.length (Weak.create 1))",
    ),
    (64, "caml_final_register", "Gc.finalise ignore (ref 0)"),
];

pub fn trials() -> impl Iterator<Item = Trial> {
    CASES.iter().map(|&(word, primitive, call)| {
        Trial::test(format!("refusals/{primitive}"), move || {
            let project = Setup::standard("host", word)
                .project()
                .set("vm.heap-size", 1000)
                .set("vm.stack-size", 200);
            let error = project
                .main(format!("let () = {call}"))
                .omicrob(&["build"])
                .refusal();
            assert!(
                error.contains(&format!("`{primitive}`")) && error.contains("src/main.ml:1"),
                "{error}"
            );
            Ok(())
        })
    })
}
