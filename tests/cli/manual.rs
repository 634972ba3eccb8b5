//! The manual of the plugin is complete, and its examples work.

use crate::COUNTER;
use crate::common::Project;

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn examples(page: &str, language: &str) -> Vec<String> {
    let blocks: Vec<String> = read(page)
        .split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect();
    assert!(!blocks.is_empty(), "{page} has no {language}");
    blocks
}

#[test]
fn every_key_is_explained() {
    let (schema, manual) = (
        read("cargo-omicrob/src/manifest/schema.rs"),
        read("docs/configuration.md"),
    );
    let keys: Vec<&str> = schema
        .split("    key(")
        .skip(1)
        .map(|key| key.split('"').nth(3).unwrap())
        .collect();
    assert!(keys.contains(&"heap-size"));
    for key in keys {
        assert!(
            manual.contains(&format!("`{key}`")),
            "docs/configuration.md lacks `{key}`"
        );
    }
}

#[test]
fn every_command_and_option_is_explained() {
    let manual = read("docs/commands.md") + &read("docs/flashing.md");
    let project = Project::new("host");
    let help = |arguments: &[&str]| project.omicrob(arguments).success().stdout;
    let top = help(&["-h"]);
    let listed = top
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty());
    for command in listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&command| command != "help")
    {
        assert!(
            manual.contains(&format!("`{command}")),
            "the manual lacks `{command}`"
        );
        let own = help(&[command, "-h"]);
        assert!(own.contains("Example"), "`{command} --help` has no example");
        for option in own
            .split_whitespace()
            .filter(|word| word.starts_with("--") && *word != "--help")
        {
            assert!(
                manual.contains(option.trim_end_matches('.')),
                "the manual lacks `{command} {option}`"
            );
        }
    }
}

#[test]
fn the_readmes_program_runs() {
    for program in examples("README.md", "ocaml") {
        Project::new("arduino-uno")
            .main(program)
            .omicrob(&["run", "--for", "1s"])
            .success();
    }
}

#[test]
fn the_example_manifests_build() {
    for example in examples("docs/configuration.md", "toml") {
        let board = if example.contains("[board]") {
            ""
        } else {
            "[board]\ninherit = \"host\"\n"
        };
        let project = Project::new("host").file("Board.toml", board.to_owned() + &example);
        let project = project
            .file("../shapes/square.ml", "let sides = 4")
            .main(COUNTER);
        assert_eq!(project.run(b"ab\n").success().stdout, "2", "{example}");
    }
}
