//! `[pins]` and `[library]` in a project's own Board.toml.

use crate::common::Project;
use crate::rig::Rig;

#[test]
fn a_project_can_name_and_move_pins() {
    let project = Project::new("arduino-uno")
        .set("pins.BUZZER", "PIN9")
        .set("pins.LED", "PD4");
    let mut rig = Rig::start(
        &project
            .main("let () = analog_write BUZZER 1023; pin_mode LED OUTPUT; digital_write LED HIGH"),
    );
    rig.finish();
    assert!(rig.is_high("PB1") && rig.is_high("PD4") && !rig.is_high("PB5"));
}

#[test]
fn a_board_file_needs_only_a_chip_and_some_pins() {
    let board =
        "[board]\ninherit = \"chips/atmega328p\"\nflash-size = 32768\n[pins]\nRELAY = \"PC3\"\n";
    let project = Project::new("bare")
        .set("board.inherit", "bare.toml")
        .file("bare.toml", board);
    let mut rig = Rig::start(
        &project.main("let () = pin_mode RELAY OUTPUT; delay 1; digital_write RELAY HIGH"),
    );
    rig.finish();
    assert!(rig.is_high("PC3"));
}

#[test]
fn mistakes_are_reported_with_their_place() {
    for (tables, words) in [
        ("[pins]\nBUZZER = \"pin9\"", "did you mean `PIN9`?"),
        (
            "[pins]\nBUZZER = \"PA0\"",
            "`PA0` is neither a pin of the board nor a pad of its chip",
        ),
        ("[pins]\nBUZZER = 9", "must be a pin or a pad, in quotes"),
        ("[pins]\nbuzzer = \"PIN9\"", "`buzzer` cannot name a pin"),
        ("[pins]\nHIGH = \"PIN9\"", "`HIGH` cannot name a pin"),
        (
            "[pins]\nMSTR = \"PIN9\"",
            "`MSTR` is already a register or a bit",
        ),
        ("[pins]\nX = \"Y\"\nY = \"X\"", "a cycle of names"),
        ("[library]\nlayer = []", "did you mean `layers`?"),
        ("[library]\nlayers = \"core\"", "must be a list of names"),
        (
            "[library]\nlayers = [\"core\", \"circuit\"]",
            "did you mean `circuits`?",
        ),
        (
            "[library]\nlayers = [\"avr\"]",
            "the layer `avr` needs `core`",
        ),
        (
            "[library.settings]\nserial-bufer = 8",
            "did you mean `serial-buffer`?",
        ),
        (
            "[library.settings]\npin-callbacks = 0",
            "a number from 1 to 64",
        ),
        ("[library.settings]\nserial-buffer = 48", "a power of two"),
        (
            "[library.settings]\nbootloader-button-1 = \"UP\"",
            "must be a name from `[pins]`",
        ),
        ("[library.pads.adc]\nPB0 = 300", "numbers from 0 to 254"),
        (
            "[library.gpio]\nPZ = { first = 250, count = 8 }",
            "beyond 254",
        ),
        (
            "[library.registers]\nX = { address = 0x20, bits = \"A B\" }",
            "must have eight bits",
        ),
        (
            "[library.registers]\nX = { address = 0x20, bits-of = \"Y\" }",
            "takes its bits from `Y`",
        ),
    ] {
        let project = Project::new("arduino-uno").file(
            "Board.toml",
            format!("[board]\ninherit = \"arduino-uno\"\n{tables}\n"),
        );
        let error = project.main("let () = ()").omicrob(&["check"]).refusal();
        assert!(
            error.contains(words) && error.contains("--> Board.toml:"),
            "{tables}: {error}"
        );
    }
}
