//! The Arduboy's parts and its bootloader.

use crate::rig::ssd1306::Ssd1306;
use crate::rig::{Rig, assert_near};

pub const UP: &str = "PF7";
pub const DOWN: &str = "PF4";
pub const LEFT: &str = "PF5";
pub const RIGHT: &str = "PF6";
pub const A: &str = "PE6";
pub const B: &str = "PB4";
/// Red, green and blue, each lit when low.
pub const LED: [&str; 3] = ["PB6", "PB7", "PB5"];

const BOOT_KEY: u16 = 0x7777;

#[test]
fn buttons_led_and_screen() {
    let source = r#"
        open Arduboy
        let () =
          init ();
          Screen.print_string "ready"; Screen.set_pixel 100 40 true;
          set_led ~red:true ~green:false ~blue:true;
          while true do
            List.iteri (fun i button -> if is_pressed button then (print_int i; while is_pressed button do () done)) [ Up; Down; Left; Right; A; B ]
          done"#;
    let mut rig = Rig::of_source("arduboy", source);
    rig.run_ms(300);
    for button in [UP, DOWN, LEFT, RIGHT, A, B] {
        rig.pulse(button, false, 5);
    }
    assert_eq!(rig.console(), "012345");
    assert_eq!(LED.map(|colour| rig.is_high(colour)), [false, true, false]);
    let mut oled = Ssd1306::of_arduboy();
    oled.feed(&rig.events);
    assert!(oled.registers.is_on && oled.text(0) == "ready" && oled.pixel(100, 40));
}

#[test]
fn the_firmware_turns_off_what_the_bootloader_leaves_on() {
    const REGISTERS: [(&str, u64, u8, u8); 5] = [
        ("USBCON", 0xD8, 0x91, 0x20),
        ("UDIEN", 0xE2, 0x09, 0),
        ("PLLCSR", 0x49, 0x12, 0),
        ("WDTCSR", 0x60, 0x08, 0),
        ("MCUSR", 0x54, 0x08, 0),
    ];
    let mut rig = Rig::of_source("arduboy", "let () = print_string \"up\"");
    for (_, address, left_on, _) in REGISTERS {
        rig.command("poke", &[address, left_on.into()]);
    }
    assert_eq!(rig.finish(), "up");
    for (name, address, _, off) in REGISTERS {
        assert_eq!(rig.peek(address), off, "{name}");
    }
}

#[test]
fn up_and_down_start_the_bootloader_whatever_the_program_does() {
    for source in [
        "let () = while true do () done",
        "let () = ()",
        "let () = delay 1; raise Exit",
        "let _ = read_line ()",
    ] {
        let mut rig = Rig::of_source("arduboy", source);
        rig.run_ms(10)
            .drive(UP, false)
            .run_ms(1200)
            .pulse(DOWN, false, 900);
        assert_eq!(rig.resets(), [], "{source}");
        let held_from = rig.drive(DOWN, false).now;
        let resets = rig.run_ms(1100).resets();
        assert_eq!(
            resets.iter().map(|(_, key)| *key).collect::<Vec<_>>(),
            [BOOT_KEY],
            "{source}"
        );
        assert_near(resets[0].0 - held_from, 1_016_000.0, 3000.0);
    }
}
