//! Seeded mutations of a real bytecode file: each is compiled or refused, without a panic or a
//! huge allocation. `OMICROB_SEED` and `OMICROB_MUTATIONS` vary the run.

use bc2c::{Architecture, Backend, Diagnostic, DiagnosticKind, Options, Target, WordSize};
use std::alloc::{GlobalAlloc, Layout, System};
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

const SOURCE: &str = r#"
type tree = Leaf | Node of tree * int * tree | Pair of string * float
exception Odd of int64
let rec depth = function Leaf -> 0 | Pair (s, x) -> String.length s + truncate x | Node (l, _, r) -> 1 + max (depth l) (depth r)
let () =
  let n = int_of_char (input_char stdin) in
  let rec even k = k = n || odd (k - 1) and odd k = k <> n && even (k - 1) in
  let rec cycle = n :: cycle in
  for i = 0 to n do
    try if odd i then raise (Odd 5L) else print_int (depth (Node (Leaf, i, Pair ("abc", 2.5))))
    with Odd _ -> match cycle with x :: _ -> print_int [| x; 2 |].(i) | [] -> ()
  done
"#;

static LARGEST_ALLOCATION: AtomicUsize = AtomicUsize::new(0);

struct Watched;

// SAFETY: it only forwards to the system's allocator.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.fetch_max(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.ml"), SOURCE).unwrap();
    assert!(
        Command::new("ocamlc")
            .args(["-g", "main.ml", "-o", "main.byte"])
            .current_dir(&folder)
            .status()
            .expect("ocamlc is installed")
            .success()
    );
    std::fs::read(folder.path().join("main.byte")).unwrap()
});

fn compile(file: &[u8], variant: u64) -> Result<bc2c::Output, Diagnostic> {
    let word_size = [WordSize::W16, WordSize::W32, WordSize::W64][variant as usize % 3];
    let mut options = Options::default();
    options.fuel = 20_000;
    options.evaluate = variant % 5 != 1;
    options.backend = if variant % 4 == 1 {
        Backend::Native
    } else {
        Backend::Interpreter
    };
    bc2c::compile(
        file,
        &Target::new(Architecture::Portable, word_size, 2000, 500),
        &options,
    )
}

/// Where each section lies, from the table at the file's end.
fn sections(file: &[u8]) -> Vec<(&[u8], std::ops::Range<usize>)> {
    let number = |at: usize| u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let table = file.len() - 16 - 8 * number(file.len() - 16);
    let mut end = table;
    let mut sections = vec![(&b"table"[..], table..file.len())];
    for entry in (table..file.len() - 16).step_by(8).rev() {
        sections.push((&file[entry..entry + 4], end - number(entry + 4)..end));
        end -= number(entry + 4);
    }
    sections
}

#[test]
fn mutated_files_are_compiled_or_refused() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count) = (
        setting("OMICROB_SEED", 0),
        setting("OMICROB_MUTATIONS", 1500),
    );
    assert!(compile(&FILE, 0).is_ok());
    let sections = sections(&FILE);
    let (mut refused, mut panicked) = (0, Vec::new());
    for seed in first..first + count {
        let mut random = fastrand::Rng::with_seed(seed);
        let wanted: &[u8] = random
            .choice([
                &b"CODE"[..],
                b"CODE",
                b"CODE",
                b"CODE",
                b"DATA",
                b"PRIM",
                b"SYMB",
                b"DBUG",
                b"table",
            ])
            .unwrap();
        let range = sections
            .iter()
            .find(|(name, _)| *name == wanted)
            .unwrap()
            .1
            .clone();
        let mut file = FILE.clone();
        for _ in 0..random.usize(1..4) {
            if wanted == b"CODE" {
                // The user's own code comes last, and all of it is reachable.
                let words = if random.bool() { 330 } else { range.len() / 4 };
                let at = range.end - 4 * random.usize(1..words);
                let word = random
                    .choice([
                        random.clone().i32(0..153),
                        random.clone().i32(-3..8),
                        random.clone().i32(..),
                        i32::MAX,
                    ])
                    .unwrap();
                file[at..at + 4].copy_from_slice(&word.to_le_bytes());
            } else {
                file[random.usize(range.clone())] = random.u8(..);
            }
        }
        match std::panic::catch_unwind(|| compile(&file, seed)) {
            Ok(outcome) => refused += u64::from(outcome.is_err()),
            Err(_) => panicked.push(seed),
        }
        assert!(
            LARGEST_ALLOCATION.load(Ordering::Relaxed) < 64 << 20,
            "seed {seed}"
        );
    }
    assert!(panicked.is_empty(), "seeds {panicked:?}");
    assert!(
        count < 100 || refused > count / 10,
        "only {refused} were refused"
    );
}

#[test]
fn a_truncated_file_is_refused() {
    for length in (0..FILE.len())
        .step_by(997)
        .chain(FILE.len() - 20..FILE.len())
    {
        assert_eq!(
            compile(&FILE[..length], 0).unwrap_err().kind,
            DiagnosticKind::BadBytecode
        );
    }
    let beheaded = compile(&FILE[FILE.len() / 2..], 0).unwrap_err();
    assert!(
        beheaded.message.contains("shorter than its table"),
        "{beheaded}"
    );
}

#[test]
fn an_unknown_version_is_named() {
    let future = [&FILE[..FILE.len() - 3], b"099"].concat();
    let error = compile(&future, 0).unwrap_err();
    assert_eq!(error.message, "unknown bytecode version Caml1999X099");
    assert_eq!(
        error.help.unwrap(),
        "compile with an OCaml from 4.13 to 5.3"
    );
}
