//! The same library on the host's simulated board.

use crate::common::Project;

#[test]
fn pins_buses_and_eeprom_are_simulated() {
    let source = r#"
        let show pin = print_char (if digital_read pin = HIGH then 'H' else 'L')
        let () =
          pin_mode LED OUTPUT; show PIN13; digital_write LED HIGH; show PIN13; digital_toggle LED; show PIN13;
          pin_mode PIN2 INPUT_PULLUP; show PIN2;
          analog_write PIN3 10; Tone.play PIN4 440 1;
          Eeprom.write 5 42;
          List.iter (fun n -> print_char ' '; print_int n)
            [ analog_read PINA0; Spi.transfer 1; Bool.to_int (I2c.probe 0x3C); Eeprom.read 4; Eeprom.read 5 ]"#;
    assert_eq!(
        Project::new("host").main(source).run(b"").success().stdout,
        "LHLH 0 255 0 255 42"
    );
}

#[test]
fn for_skips_delays_and_stops_a_busy_loop() {
    let project =
        Project::new("host").main("let () = while true do print_char '.'; delay 3_600_000 done");
    assert_eq!(
        project
            .omicrob(&["run", "--for", "270min"])
            .success()
            .stdout,
        "....."
    );
    project.write(
        "src/main.ml",
        "let () = ignore (millis ()); print_string \"spinning\"; while true do () done",
    );
    assert_eq!(
        project.omicrob(&["run", "--for", "500ms"]).success().stdout,
        "spinning"
    );
}

#[test]
fn callbacks_interrupt_loops_and_delays() {
    let source = r#"
        let ticks = ref 0
        let () =
          pin_mode PIN2 OUTPUT;
          pin_change_callback PIN2 (fun () -> print_string "edge ");
          Timer0.set_period 5;
          Timer0.set_callback (fun () -> incr ticks; if !ticks = 3 then Timer0.stop ());
          while !ticks < 3 do () done;
          digital_toggle PIN2; delay 20;
          remove_pin_change_callback PIN2;
          Timer1.set_period 1; Timer1.set_callback (fun () -> Timer1.stop (); raise Exit);
          (try delay 10000 with Exit -> print_int !ticks);
          Serial.set_callback (fun byte -> Serial.write (Char.uppercase_ascii byte))"#;
    for bits in [16, 64] {
        let project = Project::new("host").set("vm.word-size", bits).main(source);
        assert_eq!(project.run(b" typed").success().stdout, "edge 3 TYPED");
    }
}

#[test]
fn an_expired_watchdog_ends_the_program() {
    let outcome = Project::new("host")
        .main("let () = Watchdog.start 20; delay 5000")
        .run(b"");
    assert!(
        outcome.status == 1 && outcome.stderr.contains("watchdog has expired"),
        "{outcome:?}"
    );
}
