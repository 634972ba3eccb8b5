//! Registers typed by their bits.

use crate::common::{Project, finish};
use crate::rig::{AVR_BOARDS, Event, Rig};
use std::process::Command;

/// Where the data sheet and avr-libc 2.0 spell a bit differently.
fn spelling_of_avr_libc(bit: &str) -> String {
    match bit.as_bytes() {
        [b'P', b'A'..=b'L', b'0'..=b'7'] => bit.replacen('P', "PORT", 1),
        _ => bit.to_uppercase(),
    }
}

/// The firmware prints the library's own numbers, and the C compiler checks each of them.
#[test]
fn addresses_and_bits_match_avr_libc() {
    for (board, mcu) in AVR_BOARDS
        .into_iter()
        .zip(["atmega328p", "atmega2560", "atmega32u4"])
    {
        let project = Project::new(board);
        let interface = project.omicrob(&["doc", "Register_names"]).success().stdout;
        let constructors = |suffix: &str| -> Vec<&str> {
            let lines = interface
                .lines()
                .filter(|line| line.ends_with(suffix) && !line.contains("'a"));
            lines
                .filter_map(|line| line.strip_prefix("  | ")?.split(' ').next())
                .collect()
        };
        let (registers, bits) = (constructors(" register"), constructors(" bit"));
        assert!(registers.len() > 60 && bits.len() > 200);
        let table = |function: &str, names: &[&str]| {
            names
                .iter()
                .map(|name| format!("{function} {name}; "))
                .collect::<String>()
        };
        let project = project.main(format!(
            "let () = Array.iter (fun n -> print_int n; print_char ' ') [| {} {} |]",
            table("register_address", &registers),
            table("bit_mask", &bits)
        ));
        let numbers = project.run(b"").success().stdout;
        assert_eq!(
            numbers.split_whitespace().count(),
            registers.len() + bits.len()
        );

        let in_c = registers.iter().map(|name| name.to_string()).chain(
            bits.iter()
                .map(|bit| format!("1 << {}", spelling_of_avr_libc(bit))),
        );
        let checks = in_c
            .zip(numbers.split_whitespace())
            .map(|(name, number)| format!("_Static_assert(({name}) == {number}, \"{name}\");\n"));
        project.write(
            "check.c",
            format!(
                "#define _SFR_ASM_COMPAT 1\n#define __SFR_OFFSET 0x20\n#include <avr/io.h>\n{}",
                checks.collect::<String>()
            ),
        );
        let mut cc = Command::new("avr-gcc");
        finish(
            cc.arg(format!("-mmcu={mcu}"))
                .arg("-fsyntax-only")
                .arg(project.root.join("check.c")),
            b"",
        )
        .success();
    }
}

#[test]
fn a_bit_of_another_register_is_a_type_error() {
    let project = Project::new("arduino-uno");
    for source in [
        "set_bit SPCR SPIF",
        "clear_bit PORTB PD3",
        "read_bit UCSR0A TXEN0",
    ] {
        project.write("src/main.ml", format!("let _ = {source}"));
        let error = project.omicrob(&["check"]).refusal();
        assert!(
            error.contains("File \"src/main.ml\", line 1") && error.contains("_bits"),
            "{error}"
        );
    }
}

#[test]
fn a_driver_can_be_written_with_registers() {
    let source = "
        open Avr
        let exchange byte =
          write_register SPDR byte;
          while not (read_bit SPSR SPIF) do () done;
          read_register SPDR
        let () =
          let select = BIT2 in
          set_bit DDRB select; set_bit PORTB select; set_bit SPCR MSTR; set_bit SPCR BIT6; set_bit SPSR SPI2x;
          clear_bit PORTB PB2;
          Avr.Serial.write_int (exchange 0xA5);
          List.iter (set_bit PORTD) [ PD4; BIT6 ];
          set_bit PIND PD4;
          Serial.write ' '; Serial.write_int (read_register PORTD)";
    let mut rig = Rig::of_source("arduino-uno", source);
    assert_eq!(rig.reply(&[77]).finish(), "77 64");
    assert!(
        rig.events
            .iter()
            .any(|(_, event)| *event == Event::Spi(0xA5))
    );
    assert_eq!(
        rig.edges("PB2")
            .iter()
            .map(|(_, high)| *high)
            .collect::<Vec<_>>(),
        [true, false]
    );
}
