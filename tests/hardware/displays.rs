//! The HD44780 and the SSD1306, through models of their controllers.

use crate::rig::Rig;
use crate::rig::hd44780::Hd44780;
use crate::rig::ssd1306::Ssd1306;
use expect_test::expect;

const LCD_PINS: &str = "(struct let rsPin = PIN11 let enablePin = PIN12 let d4Pin = PIN2 let d5Pin = PIN3 let d6Pin = PIN4 let d7Pin = PIN5 end)";
const OLED_ON_SPI: &str = "module%comp Screen = MakeSSD1306SPI (struct let csPin = PIN7 let dcPin = PIN8 let resetPin = PIN9 end)";

pub fn uno_lcd(rig: &Rig) -> Hd44780 {
    let mut lcd = Hd44780::new(["PB3", "PB4", "PD2", "PD3", "PD4", "PD5"]);
    lcd.feed(&rig.events);
    lcd
}

fn run_lcd(functor: &str, body: &str) -> (Hd44780, String) {
    let source =
        format!("module%comp Lcd = {functor} {LCD_PINS} let () = let open Lcd in init (); {body}");
    let mut rig = Rig::of_source("arduino-uno", &source);
    let console = rig.finish();
    (uno_lcd(&rig), console)
}

fn run_oled(body: &str) -> (Ssd1306, String) {
    let mut rig = Rig::of_source(
        "arduino-uno",
        &format!("{OLED_ON_SPI} let () = let open Screen in init (); {body}"),
    );
    let console = rig.finish();
    let mut oled = Ssd1306::on_spi("PD7", "PB0", "PB1");
    oled.feed(&rig.events);
    (oled, console)
}

#[test]
fn the_lcd_prints_wraps_and_clears() {
    let body = r#"print_string "gone"; clear_screen (); print_string "sixteen letters!\n"; print_int (-42); set_cursor 14 1; print_string "abcd""#;
    assert_eq!(
        run_lcd("MakeLCD", body).0.lines(),
        ["cdxteen letters!", "-42           ab"]
    );
}

#[test]
fn a_four_line_lcd_interleaves_its_lines() {
    let (lcd, _) = run_lcd(
        "MakeSizedLCD (struct let columns = 20 let lines = 4 end)",
        r#"print_string "one\ntwo\nsix\nten""#,
    );
    assert_eq!(
        [0x00, 0x40, 0x14, 0x54].map(|address| lcd.text(address, 3)),
        ["one", "two", "six", "ten"]
    );
}

#[test]
fn the_lcd_draws_with_its_eight_glyphs() {
    let body = r#"
        let arrow = [ [ false; true ]; [ true; true; true; true; true ] ] in
        print_image arrow; print_char '-'; print_image arrow;
        set_pixel 16 9 true; set_pixel 19 15 true; set_pixel 15 8 true; set_pixel 15 8 false; set_pixel 80 0 true;
        print_char '.';
        (try print_image [ [ true; true; true; true; true; true ] ] with Invalid_argument _ -> Stdlib.print_string "wide ");
        try for cell = 8 to 15 do set_pixel (cell * 5) 0 true; Stdlib.print_int cell done with Failure _ -> Stdlib.print_string " full""#;
    let (lcd, console) = run_lcd("MakeLCD", body);
    assert_eq!(console, "wide 8910111213 full");
    assert_eq!(
        lcd.lines(),
        ["\0-\0.    \x02\x03\x04\x05\x06\x07", "   \x01"]
    );
    assert_eq!(
        lcd.glyphs[..16],
        [8, 31, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0, 0, 1]
    );
}

#[test]
fn the_oled_works_over_i2c() {
    let source = r#"
        module Screen = Ssd1306.MakeSSD1306 (I2C (struct let address = 0x3C end))
        let () =
          Screen.init ();
          Screen.print_string "A line that is too long for one\n"; Screen.print_int (-1234);
          Screen.set_pixel 127 63 true; Screen.set_contrast 300"#;
    let mut rig = Rig::of_source("arduino-uno", source);
    rig.command("i2c", &[0x3C, 1000]);
    rig.finish();
    let mut oled = Ssd1306::on_i2c(0x3C);
    oled.feed(&rig.events);
    assert!(oled.registers.is_on && oled.registers.is_upright == [true; 2] && oled.pixel(127, 63));
    assert_eq!(
        [0, 1, 2, 3].map(|page| oled.text(page)),
        ["A line that is too lo", "ng for one", "-1234", ""]
    );
    assert_eq!(oled.registers.contrast, 255);
}

#[test]
fn the_oled_draws_over_spi() {
    let (oled, console) = run_oled(
        r#"print_string "Hg1"; print_image [ [ true; false ]; [ false; true ] ]; print_char '\200';
           fill_rect ~x:(-2) ~y:9 ~width:8 ~height:10 true; fill_rect ~x:1 ~y:14 ~width:3 ~height:3 false;
           draw_line 8 10 17 14 true; draw_line 22 18 19 9 true; draw_bitmap ~x:24 ~page:2 "\x05\x02";
           set_pixel (-1) 0 true; set_pixel 0 64 true; draw_bitmap ~x:127 ~page:8 "xx";
           set_inverted true;
           Stdlib.print_string (string_of_bool (get_pixel 0 9 && not (get_pixel 1 14 || get_pixel 200 0)))"#,
    );
    assert_eq!(console, "true");
    assert!(
        oled.registers.is_on
            && oled.registers.is_inverted
            && oled.lit().iter().all(|&(x, y)| x < 27 && y < 19)
    );
    expect![[r#"
        #...#.........#...#..#####.
        #...#.......###....#.#...#.
        #...#..####...#......#...#.
        #####.#...#...#......#...#.
        #...#.#...#...#......#...#.
        #...#..####...#......#...#.
        #...#.....#.#####....#####.
        ......####.................
        ...........................
        ######.............#.......
        ######..##.........#.......
        ######....##........#......
        ######......##......#......
        ######........##....#......
        #...##..........##...#.....
        #...##...............#.....
        #...##...............#..#..
        ######................#..#.
        ######................#.#..
    "#]]
    .assert_eq(&oled.picture(27, 19));
}

#[test]
fn a_batch_sends_one_frame() {
    let (oled, _) = run_oled(
        "batch (fun () -> for x = 0 to 127 do draw_line x 0 x 9 true done; batch clear_screen; set_pixel 5 6 true)",
    );
    assert_eq!((oled.lit(), oled.columns_written), (vec![(5, 6)], 2 * 1024));
}
