//! The port's `registers.h` against the peripheral-access crates, which are generated from
//! Nordic's SVD files. Cargo fetches them, and they are only read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const HEADER: &str = include_str!("../../vm-c/ports/nrf5/registers.h");

fn sources_of(package: &str) -> PathBuf {
    let folder = tempfile::tempdir().unwrap();
    let manifest = folder.path().join("Cargo.toml");
    let text = format!(
        "[package]\nname = 'x'\n[lib]\npath = 'x.rs'\n[workspace]\n[dependencies]\n{package} = '=0.12.2'"
    );
    std::fs::write(&manifest, text).unwrap();
    let metadata = cargo_metadata::MetadataCommand::new()
        .manifest_path(manifest)
        .exec()
        .unwrap();
    let found = metadata
        .packages
        .iter()
        .find(|found| *found.name == package);
    found.unwrap().manifest_path.with_file_name("src").into()
}

fn read(module: &Path) -> String {
    std::fs::read_to_string(module.with_extension("rs")).unwrap_or_default()
}

fn between<'a>(text: &'a str, before: &str, after: &[char]) -> Option<&'a str> {
    text.split_once(before)?.1.split(after).next()
}

fn number(text: &str) -> u64 {
    let text = text.replace('_', "");
    text.strip_prefix("0x")
        .map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16))
        .unwrap()
}

/// The two chips differ in the underscores of some names.
fn key(name: &str) -> String {
    name.replace('_', "").to_uppercase()
}

/// Adds the registers of a peripheral or of a cluster, with their fields and values.
fn add_block(facts: &mut BTreeMap<String, u64>, module: &Path, name: &str, base: u64) {
    let text = read(module);
    for part in text.split("#[doc = \"0x").skip(1) {
        let offset = between(part, "", &[' ', '.']).unwrap();
        let member = between(part, "    pub ", &[':']).unwrap();
        // Registers that share an address are methods, and the port uses none.
        if member.starts_with("fn ") || member.starts_with("const ") {
            continue;
        }
        let (module, name) = (module.join(member), format!("{name}{member}"));
        let address = base + number(&format!("0x{offset}"));
        facts.insert(key(&name), address);
        add_block(facts, &module, &name, address);
        let text = read(&module);
        for part in text.split("#[doc = \"Bit").skip(1) {
            let bit = between(part, " ", &[' ', ':']).and_then(|bit| bit.parse().ok());
            if let Some((bit, field)) = bit.zip(between(part, "pub fn ", &['('])) {
                facts.insert(key(&format!("{name}.{field}")), bit);
            }
        }
        for part in text.split("pub enum ").skip(1) {
            let (field, body) = part.split_once(" {").unwrap();
            let field = field.trim_end_matches("_AW").trim_end_matches("_A");
            let lines = body
                .lines()
                .take_while(|line| *line != "}")
                .filter(|line| !line.contains('#'));
            for (choice, value) in
                lines.filter_map(|line| line.trim().trim_end_matches(',').split_once(" = "))
            {
                facts.insert(key(&format!("{name}.{field}.{choice}")), number(value));
            }
        }
    }
}

fn facts_of(package: &str) -> BTreeMap<String, u64> {
    let sources = sources_of(package);
    let root = read(&sources.join("lib"));
    let mut facts = BTreeMap::new();
    for part in root
        .split("\nimpl ")
        .filter(|part| part.contains("const PTR"))
    {
        let name = between(part, "", &[' ']).unwrap().to_lowercase();
        let pointer = part.split_once("const PTR").unwrap().1;
        let alias = root.lines().find_map(|line| {
            line.strip_prefix("pub use ")?
                .strip_suffix(&format!(" as {name};"))
        });
        let base = number(between(pointer, "= ", &[' ']).unwrap());
        add_block(
            &mut facts,
            &sources.join(alias.unwrap_or(&name)),
            &name,
            base,
        );
    }
    let interrupts = between(&root, "pub enum Interrupt {", &['}'])
        .unwrap()
        .lines();
    for (name, value) in
        interrupts.filter_map(|line| line.trim().strip_suffix(',')?.split_once(" = "))
    {
        facts.insert(key(&format!("IRQ{name}")), number(value));
    }
    facts
}

#[test]
fn each_address_field_and_value_is_nordics() {
    let (common, rest) = HEADER.split_once("#ifdef OM_NRF51").unwrap();
    let (nrf51, nrf52) = rest.split_once("#else").unwrap();
    for (package, own) in [("nrf51-pac", nrf51), ("nrf52833-pac", nrf52)] {
        let facts = facts_of(package);
        let lines = common.lines().chain(own.lines());
        let macros: Vec<_> = lines
            .filter_map(|line| line.strip_prefix("#define NRF_")?.split_once(' '))
            .collect();
        assert!(macros.len() > 100);
        let wrong = macros.iter().filter_map(|&(name, value)| {
            let ours = number(between(value, "(", &[')']).unwrap_or(value));
            let theirs = facts.get(&key(&name.replace("__", ".")));
            (theirs != Some(&ours)).then(|| format!("{name} is {ours:#x}, not {theirs:x?}"))
        });
        assert_eq!(wrong.collect::<Vec<_>>(), [""; 0], "in {package}");
    }
}
