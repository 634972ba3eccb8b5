//! The EEPROM, tones, the watchdog, and who may have a timer.

use crate::common::Project;
use crate::rig::{AVR_BOARDS, Rig, assert_near};

#[test]
fn the_eeprom_outlives_a_restart() {
    let source = r#"
        let invalid f = try f (); print_char '?' with Invalid_argument _ -> print_char '!'
        let last = Eeprom.size - 1
        let () =
          if Eeprom.read last = 255 then begin
            Eeprom.write last 7; Eeprom.write_string 20 "kept"; Watchdog.restart ()
          end;
          print_int Eeprom.size; print_char ' '; print_int (Eeprom.read last); print_string (Eeprom.read_string 20 4);
          invalid (fun () -> Eeprom.write Eeprom.size 0);
          invalid (fun () -> Eeprom.write 0 256);
          invalid (fun () -> ignore (Eeprom.read (-1)));
          invalid (fun () -> Eeprom.write_string last "no");
          print_int (Eeprom.read last)"#;
    for (board, size) in AVR_BOARDS.into_iter().zip([1024, 4096, 1024]) {
        let mut rig = Rig::of_source(board, source);
        assert_eq!(rig.finish(), format!("{size} 7kept!!!!7"));
        assert_eq!(
            rig.run_ms(200).resets().len(),
            1,
            "{board}: the watchdog must be off after its reset"
        );
    }
}

#[test]
fn the_watchdog_bites_only_when_it_is_not_fed() {
    let source = "
        let () =
          Watchdog.start 20; Watchdog.stop (); delay 100;
          Watchdog.start 500;
          for _ = 1 to 5 do delay 400; Watchdog.feed () done;
          delay 10000";
    let mut rig = Rig::of_source("arduino-uno", source);
    let resets = rig.run_ms(3000).resets();
    assert_eq!(resets.len(), 1);
    assert_near(resets[0].0, 2_100_000.0 + 512_000.0, 5000.0);
}

#[test]
fn tones_are_in_tune_and_end_low() {
    let source = "let () = List.iter (fun hz -> Tone.play PIN7 hz 200; delay 100) [ 31; 440; 1000; 4186; 16383 ]";
    for (board, pad) in AVR_BOARDS.into_iter().zip(["PD7", "PH4", "PE6"]) {
        let mut rig = Rig::of_source(board, source);
        for hz in [31.0, 440.0, 1000.0, 4186.0, 16383.0] {
            let (period, high) = rig.forget().run_ms(190).waveform(pad);
            assert_near(1e6 / period / hz, 1.0, 0.01);
            assert_near(high / period, 0.5, 0.01);
            assert!(!rig.run_ms(30).is_high(pad));
            assert_eq!(rig.forget().run_ms(70).edges(pad), []);
            rig.run_ms(10);
        }
    }
}

#[test]
fn a_timer_claimed_twice_is_an_exception_until_it_is_free() {
    let source = r#"
        module%comp Arm = MakeServo (struct let connectedPin = PIN2 end)
        let attempt f = try f (); print_endline "fine" with Timer_in_use why -> print_endline why
        let () =
          analog_write PIN3 500; analog_write PIN9 500;
          attempt (fun () -> Tone.start PIN7 440);
          attempt (fun () -> Arm.set_angle 0);
          digital_write PIN3 LOW; analog_write PIN9 0;
          attempt (fun () -> Tone.start PIN7 440; Arm.set_angle 0);
          attempt (fun () -> analog_write PIN11 500);
          attempt (fun () -> analog_write PIN10 500);
          attempt (fun () -> analog_write PIN5 500);
          Tone.stop (); Arm.release ();
          attempt (fun () -> analog_write PIN11 256; analog_write PIN10 768)"#;
    let mut rig = Rig::of_source("arduino-uno", source);
    let taken = "analog_write: a tone or a servo has this pin's timer";
    let expected = [
        "Tone.start: PWM has the timer",
        "Servo: PWM has the timer",
        "fine",
        taken,
        taken,
        "fine",
        "fine",
    ];
    assert_eq!(rig.finish().lines().collect::<Vec<_>>(), expected);
    rig.forget().run_ms(20);
    assert_near(rig.duty("PB3"), 0.25, 0.005);
    assert_near(rig.duty("PB2"), 0.75, 0.005);
}

#[test]
fn tones_and_servos_on_one_timer_do_not_build() {
    let source = "module%comp Arm = MakeServo (struct let connectedPin = PIN2 end) let () = Arm.set_angle 0; Tone.start PIN7 440";
    let project = Project::new("arduino-uno")
        .set("library.settings.tone-timer", 1)
        .main(source);
    assert!(
        project
            .omicrob(&["build"])
            .refusal()
            .contains("tones and servos claim the same timer")
    );
}
