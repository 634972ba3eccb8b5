//! The common library, on the register models. Pads are given for v1, then v2.

use crate::common::Project;
use crate::rig::{self, Device, World};
use crate::{assert_near, on_both, pulses, unwired};

const ROW1: [u32; 2] = [13, 21];

#[test]
fn blink_lights_the_top_left_led() {
    on_both(
        include_str!("../../templates/blink/src/main.ml"),
        2100,
        unwired,
        |chip, board| {
            assert_near(&pulses(chip, ROW1[board], true), 2, 500_000, 100);
            let column = chip.edges.iter().filter(|edge| edge.1 == [4, 28][board]);
            assert!(column.map(|edge| edge.2).eq([false]));
        },
    );
}

#[test]
fn the_console_has_its_pins_and_speed_and_loses_nothing() {
    let line = "Hello, micro:bit! ".repeat(9) + "\n";
    let world = |_| World {
        console: line.bytes().collect(),
        ..World::default()
    };
    on_both(
        "let () = delay 3; print_endline (read_line ())",
        40,
        world,
        |chip, board| {
            assert_eq!(chip.text(), line);
            let [tx, rx, rate] =
                [0x50C, 0x514, 0x524].map(|offset| chip.register(0x4000_2000 + offset));
            assert_eq!([tx, rx], [[24, 25], [6, 40]][board]);
            assert_eq!(rate, 0x01D7_E000);
        },
    );
}

#[test]
fn callbacks_run_while_the_program_keeps_collecting() {
    let source = "
        let ticks = ref []
        let () =
          Timer0.set_period 10;
          Timer0.set_callback (fun () -> ticks := millis () :: !ticks);
          let kept = ref [] and rounds = ref 0 in
          while List.length !ticks < 5 do
            incr rounds;
            kept := List.init 20 (fun i -> (i, !rounds));
            assert (List.fold_left (fun sum (i, n) -> sum + i + n) 0 !kept = 190 + (20 * !rounds))
          done;
          Timer0.stop ();
          List.iter (fun ms -> print_int (ms / 10)) !ticks;
          (* Each round allocates 120 words at least. *)
          print_string (if !rounds * 120 > 3 * 800 then \" collected\" else \" idle\")";
    for board in ["microbit-v1", "microbit-v2"] {
        for (gc, backend) in [("mark-compact", "interpreter"), ("stop-copy", "native")] {
            let project = Project::new(board)
                .set("vm.heap-size", 800)
                .set("vm.gc", gc)
                .set("build.backend", backend);
            let project = project.main(source);
            let chip = rig::run(board, &project.build(), World::default(), 70);
            assert_eq!(chip.text(), "54321 collected", "{board} {gc}");
        }
    }
}

#[test]
fn analog_inputs_and_floats() {
    let world = |_| World {
        analog: [-2, 101, 1023, 303, 404, 0, 0, 0],
        ..World::default()
    };
    let source = r#"let () = List.iter (fun pin -> print_int (truncate (sqrt (float (analog_read pin)) *. 100.)); print_char ' ') [ PIN0; PIN1; PIN2 ]"#;
    on_both(source, 10, world, |chip, board| {
        assert_eq!(chip.text(), ["2009 1740 3198 ", "0 1004 3198 "][board]);
    });
}

#[test]
fn pwm_a_tone_and_a_servo_run_together() {
    let source = "
        module Servo = MakeServo (struct let connectedPin = PIN2 end)
        let () =
          analog_write PIN0 256; Tone.start PIN1 440; Servo.set_pulse 1500;
          delay 65;
          Servo.release (); Tone.stop (); digital_write PIN0 LOW";
    on_both(source, 90, unwired, |chip, board| {
        let [pwm, tone, servo] = [[3, 2, 1], [2, 3, 4]][board];
        assert_near(&pulses(chip, pwm, true)[..30], 30, 512, 20);
        assert_near(&pulses(chip, pwm, false)[1..30], 29, 1534, 20);
        assert_near(&pulses(chip, tone, true)[..27], 27, 1136, 20);
        assert_near(&pulses(chip, servo, true), 4, 1500, 20);
        assert_near(&pulses(chip, servo, false)[1..], 3, 18_500, 20);
        assert!(chip.edges.last().unwrap().0 < 67_000);
    });
}

#[test]
fn spi_as_master_and_as_slave() {
    let world = |_| World {
        selections: [(5000, b"ab".to_vec()), (7000, b"c".to_vec())].into(),
        ..World::default()
    };
    let source = "let () =
        Spi.init ~khz:3000 ~mode:Mode2 ~order:Lsb_first ();
        print_int (Spi.transfer 0x0F);
        Spi.Slave.init ();
        Spi.Slave.set_reply 7;
        while true do print_char (Char.chr (Spi.Slave.read ())) done";
    on_both(source, 10, world, |chip, board| {
        assert_eq!((&*chip.text(), &*chip.spi), ("240abc", &[0x0F][..]));
        let master = |offset: u32| chip.register(0x4000_3000 + offset);
        assert_eq!(
            [0x508, 0x50C, 0x510].map(master),
            [[23, 21, 22], [17, 13, 1]][board]
        );
        assert_eq!([0x524, 0x554].map(master), [0x2000_0000, 0b101]);
        assert_eq!(chip.register(0x4000_45C0), 7);
    });
}

#[test]
fn i2c_writes_reads_and_gives_up() {
    let world = |board: usize| World {
        device: Some(Device::new([30, 32][board], [0, 26][board], 0x50)),
        levels: [(15_000, [0, 26][board], false)].into(),
        ..World::default()
    };
    let source = r#"let () =
        I2c.write 0x50 "\x05hey";
        print_string (I2c.write_read 0x50 "\x06" 2);
        print_string (string_of_bool (I2c.probe 0x51));
        delay 15;
        try I2c.write 0x50 "" with I2c.Timeout -> print_string " stuck""#;
    on_both(source, 55, world, |chip, _| {
        assert_eq!(chip.text(), "eyfalse stuck");
        assert_eq!(
            &chip.world.device.as_ref().unwrap().registers[4..9],
            b"\0hey\0"
        );
    });
}

#[test]
fn an_uncaught_exception_blinks() {
    on_both("let () = raise Exit", 115, unwired, |chip, board| {
        assert!(
            chip.text().contains("Fatal error: exception"),
            "{:?}",
            chip.text()
        );
        assert_near(&pulses(chip, ROW1[board], true), 1, 100_000, 100);
    });
}
