//! LEDs, buttons, gates and motors.

use crate::common::Project;
use crate::rig::{AVR_BOARDS, Event, Rig, assert_near, pad};

#[test]
fn an_led_through_its_functor_costs_at_most_100_bytes() {
    let flash = |source: &str| {
        Project::new("arduino-uno").main(source).size()["flash"]["used"]
            .as_u64()
            .unwrap()
    };
    let direct = flash(
        "let () = pin_mode LED OUTPUT; while true do digital_write LED HIGH; delay 500; digital_write LED LOW; delay 500 done",
    );
    let functor = flash(
        "module%comp Lamp = MakeLed (struct let connectedPin = LED end)
         let () = Lamp.init (); while true do Lamp.on (); delay 500; Lamp.off (); delay 500 done",
    );
    println!("direct: {direct} bytes, through MakeLed: {functor}");
    assert!(functor <= direct + 100);
}

#[test]
fn gates_follow_their_truth_tables() {
    let source = "
        module%comp A = MakeButton (struct let connectedPin = PIN2 end)
        module%comp B = MakePullupButton (struct let connectedPin = PIN3 end)
        module%comp L8 = MakeLed (struct let connectedPin = PIN8 end)
        module%comp L9 = MakeLed (struct let connectedPin = PIN9 end)
        module%comp L10 = MakeLed (struct let connectedPin = PIN10 end)
        module%comp L11 = MakeLed (struct let connectedPin = PIN11 end)
        module%multiact Three = MultiAct (L9) (L10) (L11)
        module Both = Connect (And (A) (B)) (L8)
        module Neither = Connect (Not (Or (A) (B))) (Three)
        let () =
          List.iter (fun init -> init ()) [ A.init; B.init; L8.init; L9.init; L10.init; L11.init ];
          while true do Both.update (); Neither.update () done";
    let mut rig = Rig::of_source("arduino-uno", source);
    assert!(rig.run_ms(2).is_high("PD3"), "the pull-up");
    for (a, b) in [(false, false), (true, false), (true, true), (false, true)] {
        rig.drive("PD2", a).drive("PD3", !b).run_ms(2);
        let neither = !(a || b);
        assert_eq!(
            ["PB0", "PB1", "PB2", "PB3"].map(|led| rig.is_high(led)),
            [a && b, neither, neither, neither]
        );
    }
}

#[test]
fn a_debounced_button_counts_presses_and_not_bounces() {
    let source = "
        module%comp Key = Debounce (MakeButton (struct let connectedPin = PIN2 end))
        let () =
          Key.init (); pin_mode PIN8 OUTPUT;
          while true do
            digital_write PIN8 (level_of_bool (Key.is_on ()));
            if Key.was_pressed () then print_char '*';
            delay 1
          done";
    let mut rig = Rig::of_source("arduino-uno", source);
    rig.run_ms(5).pulse("PD2", true, 15);
    for level in [true, false, true, false] {
        rig.pulse("PD2", level, 2)
            .pulse("PD2", level, 3)
            .drive("PD2", level)
            .run_ms(18);
        assert_ne!(rig.is_high("PB0"), level);
        assert_eq!(rig.run_ms(6).is_high("PB0"), level);
    }
    assert_eq!((rig.console().as_str(), rig.edges("PB0").len()), ("**", 4));
}

#[test]
fn rgb_leds_mix_their_colours() {
    let source = "
        module%comp Cathode = MakeRGBLed (struct let redPin = PIN3 let greenPin = PIN5 let bluePin = PIN6 end)
        module%comp Anode = MakeCommonAnodeRGBLed (struct let redPin = PIN9 let greenPin = PIN10 let bluePin = PIN11 end)
        let () = Cathode.init (); Anode.init (); Cathode.set_color 255 51 204; Anode.set_color 51 0 102";
    let mut rig = Rig::of_source("arduino-uno", source);
    rig.run_ms(5);
    assert!(rig.is_high("PD3") && rig.is_high("PB2"));
    rig.forget().run_ms(20);
    for (pad, duty) in [("PD5", 0.2), ("PD6", 0.8), ("PB1", 0.8), ("PB3", 0.6)] {
        assert_near(rig.duty(pad), duty, 0.005);
    }
    assert!(rig.edges("PD3").is_empty() && rig.edges("PB2").is_empty());
}

#[test]
fn servos_get_their_pulse_every_20_ms() {
    let source = "
        module%comp A = MakeServo (struct let connectedPin = PIN2 end)
        module%comp B = MakeServo (struct let connectedPin = PIN7 end)
        let () =
          A.init (); B.init ();
          A.set_angle 0; B.set_angle 180; delay 200;
          A.set_angle 90; B.set_pulse 2400; delay 200;
          A.set_pulse 500; B.release ()";
    for (board, [a, b]) in
        AVR_BOARDS
            .into_iter()
            .zip([["PD2", "PD7"], ["PE4", "PH4"], ["PD1", "PE6"]])
    {
        let mut rig = Rig::of_source(board, source);
        for widths in [
            [Some(1000.0), Some(2000.0)],
            [Some(1500.0), Some(2400.0)],
            [Some(500.0), None],
        ] {
            rig.run_ms(30).forget().run_ms(165);
            for (pad, width) in [a, b].into_iter().zip(widths) {
                if let Some(width) = width {
                    assert_near(rig.waveform(pad).0, 20_000.0, 5.0);
                    assert_near(rig.waveform(pad).1, width, 8.0);
                } else {
                    assert_eq!(rig.edges(pad), []);
                }
            }
            rig.run_ms(5);
        }
    }
}

#[test]
fn a_ninth_servo_and_an_impossible_angle_are_reported() {
    let source = "
        let turn pin degrees =
          let module S = MakeServo (struct let connectedPin = pin end) in
          try S.set_angle degrees; print_char '+' with Failure _ -> print_char '9' | Invalid_argument _ -> print_char '!'
        let () = turn PIN2 181; List.iter (fun pin -> turn pin 0) [ PIN2; PIN3; PIN4; PIN5; PIN6; PIN7; PIN8; PIN9; PIN10; PIN2 ]";
    assert_eq!(
        Rig::of_source("arduino-uno", source).finish(),
        "!++++++++9+"
    );
}

#[test]
fn a_stepper_walks_its_phases_both_ways() {
    let source = "
        module%comp Motor = MakeStepper (struct let pin1 = PIN8 let pin2 = PIN9 let pin3 = PIN10 let pin4 = PIN11 end)
        let () = Motor.init (); Motor.set_step_time 4; Motor.step 5; Motor.step (-7); Motor.release (); print_int (Motor.position ())";
    let mut rig = Rig::of_source("arduino-uno", source);
    let coils = ["PB0", "PB1", "PB2", "PB3"];
    let mut phases = Vec::new();
    rig.run_ms(2);
    for _ in 0..13 {
        phases.push(
            coils
                .map(|coil| if rig.is_high(coil) { "1" } else { "0" })
                .concat(),
        );
        rig.run_us(4050);
    }
    assert_eq!(
        phases.join(" "),
        "0110 0011 1001 1100 0110 1100 1001 0011 0110 1100 1001 0011 0000"
    );
    assert_eq!(rig.finish(), "-2");

    let mut on = [false; 4];
    for (_, event) in &rig.events {
        if let Event::Level(changed, high) = *event {
            on[coils.iter().position(|coil| pad(coil) == changed).unwrap()] = high;
            assert!(
                !(on[0] && on[2] || on[1] && on[3]),
                "both ends of a winding are driven"
            );
        }
    }
}
