//! Programs too long to keep as files: each takes one kind of operand past its size limits.

use crate::program::Program;

const ON_HOST: &str = "words: 16 32 64";
const ON_MEGA: &str = "boards: host arduino-mega";
const LARGE_ON_MEGA: &str = "boards: host arduino-mega\nheap: 3000";

pub fn all() -> Vec<Program> {
    [
        ("constants", ON_MEGA, constants(14)),
        ("constants_31", "words: 32 64", constants(30)),
        ("constants_63", "words: 64", constants(62)),
        ("locals", ON_HOST, locals(300)),
        ("captures", ON_HOST, captures(120)),
        ("captures_wide", "words: 32 64", captures(300)),
        ("arguments", ON_HOST, arguments(100)),
        ("fields", ON_HOST, fields(300)),
        ("globals", LARGE_ON_MEGA, globals(300)),
        ("constructors", ON_MEGA, constructors(300, 128)),
        ("constructors_wide", "words: 32 64", constructors(3, 244)),
        ("branches", ON_MEGA, branches()),
        ("far_flash", "boards: arduino-mega\nheap: 3000", far_flash()),
    ]
    .into_iter()
    .map(|(name, settings, body)| {
        let source = format!(
            "(* Generated.\n{settings} *)\nlet show n = print_int n; print_char ' '\n{body}\n"
        );
        Program::new(format!("boundaries/{name}"), "ml", source)
    })
    .collect()
}

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Each power of two below 2^`bits` and its neighbours, as operands of several instructions.
fn constants(bits: u32) -> String {
    let powers =
        (0..bits).filter(|&bit| bit + 16 >= bits || matches!(bit, 6..=8 | 14..=16 | 30..=32));
    let numbers =
        powers.flat_map(|bit| [(1i64 << bit) - 1, 1 << bit, -(1 << bit), -(1 << bit) - 1]);
    let uses = numbers.map(|n| format!("show ({n}); show (x + ({n})); show (x land ({n})); show (if x * ({n}) < ({n}) then 1 else 0)"));
    format!(
        "let () = List.iter (fun x -> {}) [ 1; -1 ]",
        uses.collect::<Vec<_>>().join(";\n")
    )
}

/// All are live across the calls, and some are assigned.
fn locals(count: usize) -> String {
    let bind = each(count, "\n", |i| format!("let v{i} = ref (next ()) in"));
    let assign = each(count, "\n", |i| {
        format!("v{i} := !v{i} + !v{} land 7;", count - 1 - i)
    });
    let print = each(count, ";\n", |i| format!("show !v{i}"));
    format!(
        "let run next =\n{bind}\nfor _ = 1 to 2 do {assign} done;\n{print}\n{}",
        counters("run")
    )
}

fn captures(count: usize) -> String {
    let bind = each(count, "\n", |i| format!("let v{i} = next () in"));
    let print = each(count, ";\n", |i| format!("show (v{i} + k)"));
    format!(
        "let run next =\n{bind}\nList.iter (fun f -> f 1) [ show; fun k -> {print} ]\n{}",
        counters("run")
    )
}

fn counters(function: &str) -> String {
    format!(
        "let () = List.iter (fun start -> let n = ref start in {function} (fun () -> incr n; !n)) [ 0; 500 ]"
    )
}

fn arguments(count: usize) -> String {
    let names = each(count, " ", |i| format!("a{i}"));
    let print = each(count, "; ", |i| format!("show a{i}"));
    let numbers =
        |range: std::ops::Range<usize>| each(range.len(), " ", |i| (range.start + i).to_string());
    let calls = [1, count / 2, count - 1].map(|cut| {
        format!(
            "(let g = f {} in g {})",
            numbers(0..cut),
            numbers(cut..count)
        )
    });
    format!(
        "let wide {names} = {print}\nlet () = List.iter (fun f -> f {}; {}) [ wide; (fun x -> show x; wide (-1)) ]",
        numbers(0..count),
        calls.join("; ")
    )
}

fn fields(count: usize) -> String {
    let declare = each(count, "; ", |i| format!("mutable f{i} : int"));
    let make = each(count, "; ", |i| format!("f{i} = n + {i}"));
    let update = each(count, ";\n", |i| {
        format!("r.f{i} <- r.f{i} - r.f{} land 15", count - 1 - i)
    });
    let print = each(count, ";\n", |i| format!("show r.f{i}"));
    format!(
        "type r = {{ {declare} }}\nlet make n = {{ {make} }}\nlet run r = {update};\n{print}\n\
         let () = List.iter (fun n -> let r = make n in run r; run {{ r with f1 = 0 }}) [ 1; 2 ]"
    )
}

fn globals(count: usize) -> String {
    let define = each(count, "\n", |i| {
        format!("let g{i} = ref {i} and s{i} = \"s{i}\"")
    });
    let uses = each(count, ";\n", |i| {
        format!("g{i} := !g{i} + k; show !g{i}; print_string s{i}")
    });
    format!(
        "module M = struct\n{define}\nend\nopen M\nlet () = List.iter (fun k -> {uses}) [ 1; 2 ]"
    )
}

fn constructors(constant: usize, boxed: usize) -> String {
    let declare = [
        each(constant, " | ", |i| format!("C{i}")),
        each(boxed, " | ", |i| format!("B{i} of int")),
    ]
    .join(" | ");
    let step = each(constant - 1, "\n", |i| {
        format!("| C{i} -> show {}; C{}", i * 7 % 100, i + 1)
    });
    let step_boxed = each(boxed - 1, "\n", |i| {
        format!("| B{i} n -> show n; B{} (n + {})", i + 1, i % 5)
    });
    format!(
        "type t = {declare}\nlet step = function\n{step}\n| C{} -> B0 0\n{step_boxed}\n| B{} _ -> C0\n\
         let () = let state = ref C0 in for _ = 0 to {} do state := step !state done",
        constant - 1,
        boxed - 1,
        constant + boxed
    )
}

fn steps(count: usize, salt: usize) -> String {
    each(count, "\n", |i| {
        format!(
            "r := (!r * {} + {}) land 1023;",
            (i + salt) % 13 + 2,
            (i * 31 + salt) % 999
        )
    })
}

/// Forward and backward jumps, and handlers, over bodies of many lengths.
fn branches() -> String {
    let lengths: Vec<usize> = (0..34).chain([70, 300]).collect();
    let functions = each(lengths.len(), ";\n", |i| {
        let body = steps(lengths[i], i);
        format!(
            "(fun r -> for k = 0 to 2 do try if k > 0 then ({body} if k = 2 then raise Exit) with Exit -> incr r done)"
        )
    });
    format!("let () = List.iter (fun f -> let r = ref 1 in f r; show !r) [ {functions} ]")
}

/// More than 64 KB of code and constants, with calls and reads from end to end.
fn far_flash() -> String {
    let text = |i: usize| {
        each(900, "", |k| {
            char::from(b'a' + ((i * 7 + k * k) % 26) as u8).to_string()
        })
    };
    let functions = each(50, "\n", |i| {
        let call = if i == 0 {
            "0".to_owned()
        } else {
            format!("f{} r", i / 2)
        };
        format!(
            "let f{i} r = {} Char.code \"{i}{}\".[!r mod 900] + {call}",
            steps(60, i),
            text(i)
        )
    });
    format!(
        "{functions}\nlet () = List.iter (fun f -> show (f (ref 1))) [ {} ]",
        each(50, "; ", |i| format!("f{i}"))
    )
}
