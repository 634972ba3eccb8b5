//! SPI and I2C.

use crate::rig::Event::{I2cRead, I2cStart, I2cStop, I2cWrite, Level, Spi};
use crate::rig::{AVR_BOARDS, Event, Rig, assert_near, pad};

const SPCR: u64 = 0x4C;
const TWBR: u64 = 0xB8;

fn i2c_traffic(rig: &Rig) -> Vec<Event> {
    rig.values(|event| {
        matches!(
            event,
            I2cStart { .. } | I2cWrite(_) | I2cRead { .. } | I2cStop
        )
        .then_some(event)
    })
}

#[test]
fn the_spi_master_frames_each_byte_with_its_select_pin() {
    let source = "
        module%comp Device = MakeSPIMaster (struct let slavePin = PIN4 end)
        let () = Device.init (); print_char (Device.transmit '\\x9F'); print_char (Device.transmit '\\x00')";
    // The select pin, then the direction bits of SS, MOSI and SCK.
    for (board, (select, outputs)) in
        AVR_BOARDS
            .into_iter()
            .zip([("PD4", 0x2C), ("PG5", 0x07), ("PD4", 0x07)])
    {
        let mut rig = Rig::of_source(board, source);
        assert_eq!(rig.reply(b"ok").finish(), "ok");
        let (low, high) = (Level(pad(select), false), Level(pad(select), true));
        let traffic = rig.values(|event| {
            (matches!(event, Spi(_)) || event == low || event == high).then_some(event)
        });
        assert_eq!(
            traffic,
            [high, low, Spi(0x9F), high, low, Spi(0), high],
            "{board}"
        );
        assert_eq!(rig.peek(0x24), outputs, "{board}");
    }
}

#[test]
fn spi_settings_reach_the_controller() {
    // SPCR and SPSR, from the data sheet's tables.
    let cases = [
        ("ignore (Spi.transfer 0)", [0x51, 0]),
        ("Spi.init ~khz:8000 ()", [0x50, 1]),
        ("Spi.init ~khz:7999 ~mode:Mode1 ()", [0x54, 0]),
        ("Spi.init ~khz:2000 ~mode:Mode2 ()", [0x59, 1]),
        (
            "Spi.init ~khz:500 ~mode:Mode3 ~order:Lsb_first ()",
            [0x7E, 1],
        ),
        ("Spi.init ~khz:250 ()", [0x52, 0]),
        ("Spi.init ~khz:1 ()", [0x53, 0]),
        ("Spi.stop ()", [0, 0]),
    ];
    let source: String = cases
        .iter()
        .map(|(call, _)| format!("let () = {call}; delay 10\n"))
        .collect();
    let mut rig = Rig::of_source("arduino-uno", &source);
    rig.run_ms(5);
    for (call, registers) in cases {
        assert_eq!(
            [rig.peek(SPCR), rig.peek(SPCR + 1) & 1],
            registers,
            "{call}"
        );
        rig.run_ms(10);
    }
}

#[test]
fn the_spi_slave_replies_and_queues_a_burst() {
    let source = "
        let () =
          SPISlave.init ();
          print_char (SPISlave.transmit 'A');
          Spi.Slave.set_reply 0x42;
          delay 20;
          let rec drain () = Option.iter (fun byte -> print_char (Char.chr byte); drain ()) (Spi.Slave.read_opt ()) in
          drain ()";
    let mut rig = Rig::of_source("arduino-uno", source);
    rig.run_ms(5).command("spi", &[b'>'.into()]);
    rig.run_ms(5);
    for byte in b"burst" {
        rig.command("spi", &[(*byte).into()]);
        rig.run_us(8);
    }
    assert_eq!(rig.finish(), ">burst");
    assert_eq!(
        rig.values(|event| if let Spi(byte) = event {
            Some(byte)
        } else {
            None
        }),
        b"ABBBBB"
    );
    assert_eq!(rig.peek(0x24), 0x10, "MISO is the only output");
}

#[test]
fn i2c_writes_and_reads() {
    let source = r#"
        module Device = I2C (struct let address = 0x50 end)
        let () =
          Device.init (); Device.write (Bytes.of_string "\x01\xFE"); print_bytes (Device.read ());
          print_string (I2c.write_read 0x50 "\x07" 2)"#;
    for board in AVR_BOARDS {
        let mut rig = Rig::of_source(board, source);
        rig.reply(b"abc").command("i2c", &[0x50, 100]);
        assert_eq!(rig.finish(), "abc");
        let start = |reading| I2cStart {
            address: 0x50,
            reading,
        };
        let read = |acknowledged| I2cRead { acknowledged };
        let expected = [
            vec![start(false), I2cWrite(1), I2cWrite(0xFE), I2cStop],
            vec![start(true), read(false), I2cStop],
            vec![
                start(false),
                I2cWrite(7),
                start(true),
                read(true),
                read(false),
                I2cStop,
            ],
        ];
        assert_eq!(i2c_traffic(&rig), expected.concat(), "{board}");
        assert_eq!(rig.peek(TWBR), 72, "100 kHz");
    }
}

#[test]
fn the_i2c_clock_is_never_faster_than_asked() {
    let mut rig = Rig::of_source(
        "arduino-uno",
        "let () = List.iter (fun khz -> I2c.init ~khz (); delay 10) [ 400; 333; 30; 1 ]",
    );
    rig.run_ms(5);
    for khz in [400.0, 333.0, 30.0, 1.0] {
        let divisor = f64::from(rig.peek(TWBR)) * 4f64.powi((rig.peek(TWBR + 1) & 3).into());
        assert_near(16_000.0 / (16.0 + 2.0 * divisor) / khz, 0.975, 0.025 + 1e-9);
        rig.run_ms(10);
    }
}

#[test]
fn i2c_failures_are_exceptions_and_free_the_bus() {
    let source = r#"
        let attempt f =
          match f () with
          | () -> print_string "done "
          | exception I2c.No_device address -> print_string "absent:"; print_int address; print_char ' '
          | exception I2c.Refused address -> print_string "refused:"; print_int address; print_char ' '
          | exception I2c.Timeout -> print_string "timeout "
          | exception Invalid_argument _ -> print_string "invalid "
        let () =
          attempt (fun () -> I2c.write 17 "x");
          attempt (fun () -> ignore (I2c.read 17 1));
          attempt (fun () -> I2c.write 16 "xyz");
          attempt (fun () -> I2c.write 128 "");
          attempt (fun () -> ignore (I2c.read 16 0));
          attempt (fun () -> assert (I2c.probe 16 && not (I2c.probe 17)));
          for _ = 1 to 2 do
            ignore (input_char stdin);
            attempt (fun () -> I2c.write 16 "x")
          done"#;
    let mut rig = Rig::of_source("arduino-uno", source);
    rig.command("i2c", &[16, 1]);
    assert_eq!(
        rig.run_ms(50).console(),
        "absent:17 absent:17 refused:16 invalid invalid done "
    );
    let traffic = i2c_traffic(&rig);
    assert_eq!(
        traffic.iter().filter(|event| **event == I2cStop).count(),
        5,
        "{traffic:?}"
    );
    assert!(!traffic.contains(&I2cWrite(b'z')));

    rig.command("i2c-stall", &[1]);
    assert_eq!(rig.forget().type_text("\n").run_ms(24).console(), "");
    assert_eq!(rig.run_ms(10).console(), "timeout ");
    rig.command("i2c-stall", &[0]);
    assert_eq!(rig.forget().type_text("\n").finish(), "done ");
}
