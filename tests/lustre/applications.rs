//! The three templates, as firmware under simavr.

use crate::common::Project;
use crate::rig::Rig;
use crate::rig::hd44780::Hd44780;
use crate::rig::ssd1306::Ssd1306;

#[test]
fn each_is_smaller_than_in_the_thesis() {
    let limits = [
        ("punch-card", "arduino-mega", 10_800, 533),
        ("tempering", "arduino-mega", 17_300, 1277),
        ("snake-lustre", "arduboy", 17_100, 2204),
    ];
    for (template, board, flash, ram) in limits {
        let size = Project::from_template(template, board).size();
        let used = |memory: &str| size[memory]["used"].as_u64().unwrap();
        println!(
            "{template}: {} bytes of flash, {} of RAM",
            used("flash"),
            used("ram")
        );
        assert!(used("flash") < flash && used("ram") < ram);
    }
}

#[test]
fn the_reader_shows_whole_cards_and_forgets_half_of_one() {
    fn slide(rig: &mut Rig, bits: &str) -> String {
        for bit in bits.chars() {
            rig.drive("PB4", bit == '1').pulse("PB3", true, 9);
        }
        let leds = ["PB1", "PB0", "PD7", "PD6", "PD5", "PD4", "PD3", "PD2"];
        leds.map(|led| if rig.is_high(led) { "1" } else { "0" })
            .concat()
    }

    let mut rig = Rig::start(&Project::from_template("punch-card", "arduino-uno"));
    assert_eq!(slide(rig.run_ms(10), "1000101"), "00000000");
    assert_eq!(slide(&mut rig, "0"), "10001010");
    assert_eq!(slide(&mut rig, "01110011"), "01110011");
    assert_eq!(slide(&mut rig, "111"), "01110011");
    assert_eq!(slide(rig.run_ms(2100), "00100101"), "00100101");
}

#[test]
fn the_tempering_machine_obeys_its_buttons_and_settles_a_pan() {
    const PLUS: &str = "PD7";
    const MINUS: &str = "PB0";
    const RELAY: &str = "PB1";
    fn screen(rig: &mut Rig) -> [String; 2] {
        let mut lcd = Hd44780::new(["PB3", "PB4", "PD2", "PD3", "PD4", "PD5"]);
        lcd.feed(&rig.run_ms(250).events);
        lcd.lines().map(|line| line.trim().to_owned())
    }
    fn press_both(rig: &mut Rig) -> &mut Rig {
        rig.drive(PLUS, true).run_ms(60).pulse(MINUS, true, 60);
        rig.drive(PLUS, false).run_ms(60)
    }

    let mut rig = Rig::start(&Project::from_template("tempering", "arduino-uno"));
    assert_eq!(
        screen(rig.set_voltage(0, 705).run_ms(100)),
        ["Wanted 32.5", "Actual 20.4 100%"]
    );
    assert_eq!(screen(rig.pulse(PLUS, true, 300))[0], "Wanted 33.0");
    assert!(rig.is_high(RELAY));
    assert_eq!(screen(press_both(&mut rig)), ["Off", "Hold + and -"]);
    assert!(!rig.pulse(PLUS, true, 60).is_high(RELAY));
    press_both(&mut rig)
        .pulse(MINUS, true, 60)
        .pulse(MINUS, true, 60);
    assert_eq!(screen(&mut rig)[0], "Wanted 32.0");

    // A pan that full power would hold at 50 degrees, with a time constant of 40 seconds.
    let (mut degrees, mut is_heating) = (29.0, false);
    for step in 0..1000 {
        is_heating = rig.edges(RELAY).last().map_or(is_heating, |edge| edge.1);
        rig.forget();
        let goal = if is_heating { 50.0 } else { 20.0 };
        degrees += (goal - degrees) * 0.05 / 40.0;
        rig.set_voltage(0, (500.0 + 10.0 * degrees) as u64)
            .run_ms(50);
        assert!(
            degrees < 33.5 && (step < 850 || degrees > 31.3),
            "{degrees} at step {step}"
        );
    }
}

struct Player {
    rig: Rig,
    oled: Ssd1306,
    head: (usize, usize),
    /// Quarter turns clockwise from north.
    heading: usize,
    lit_green: bool,
}

impl Player {
    const LEFT: &str = "PF5";
    const RIGHT: &str = "PF6";
    const A: &str = "PE6";
    const GREEN: &str = "PB7";
    const SNAKE: u8 = 0x7E;
    const APPLE: u8 = 0x38;

    fn start(&mut self) {
        self.rig.pulse(Self::A, false, 15);
        self.await_drawing();
        (self.head, self.heading) = ((2, 3), 1);
    }

    /// Waits up to 200 ms for something to be drawn, then until the drawing is over.
    fn await_drawing(&mut self) {
        let mut has_drawn = false;
        for waited in 0.. {
            let before = self.oled.columns_written;
            self.oled.feed(&self.rig.run_ms(5).events);
            self.lit_green |= self.rig.edges(Self::GREEN).iter().any(|(_, high)| !high);
            self.rig.forget();
            let is_drawing = self.oled.columns_written > before;
            if !is_drawing && (has_drawn || waited >= 40) {
                return;
            }
            has_drawn |= is_drawing;
        }
    }

    fn cells(&self, sprite: u8) -> Vec<(usize, usize)> {
        let all = (0..16).flat_map(|x| (0..7).map(move |y| (x, y)));
        all.filter(|(x, y)| self.oled.columns(x * 8 + 1, y + 1, 1) == [sprite])
            .collect()
    }

    /// Turns by 0, 1 or 3 quarters, and waits for the move.
    fn advance(&mut self, turn: usize) {
        if turn != 0 {
            let button = if turn == 1 { Self::RIGHT } else { Self::LEFT };
            self.rig.pulse(button, false, 15);
        }
        self.await_drawing();
        self.heading = (self.heading + turn) % 4;
        self.head = Self::beside(self.head, self.heading);
    }

    fn beside((x, y): (usize, usize), heading: usize) -> (usize, usize) {
        let (dx, dy) = [(0, 6), (1, 0), (0, 1), (15, 0)][heading % 4];
        ((x + dx) % 16, (y + dy) % 7)
    }

    /// Takes the first step of a shortest way to the apple.
    fn chase(&mut self) {
        let (mut seen, apple) = (self.cells(Self::SNAKE), self.cells(Self::APPLE)[0]);
        let steps = [0, 1, 3].map(|turn| (turn, Self::beside(self.head, self.heading + turn)));
        let mut queue = std::collections::VecDeque::from(steps);
        while let Some((turn, cell)) = queue.pop_front() {
            if cell == apple {
                return self.advance(turn);
            } else if !seen.contains(&cell) {
                seen.push(cell);
                queue.extend((0..4).map(|heading| (turn, Self::beside(cell, heading))));
            }
        }
        let free = steps
            .iter()
            .find(|(_, cell)| !self.cells(Self::SNAKE).contains(cell));
        self.advance(free.expect("the snake is trapped").0);
    }
}

#[test]
fn the_snake_is_lost_then_won() {
    let rig = Rig::start(&Project::from_template("snake-lustre", "arduboy"));
    let mut player = Player {
        rig,
        oled: Ssd1306::of_arduboy(),
        head: (0, 0),
        heading: 0,
        lit_green: false,
    };
    player.rig.run_ms(400);
    player.await_drawing();
    assert_eq!(player.oled.text(0).trim(), "Press A");
    player.start();
    (0..4).for_each(|_| player.advance(0));
    assert_eq!(player.cells(Player::SNAKE), [(4, 3), (5, 3), (6, 3)]);
    while player.cells(Player::SNAKE).len() < 6 {
        player.chase();
    }
    (0..4).for_each(|_| player.advance(1));
    assert!(player.oled.text(0).contains("Game over") && !player.lit_green);

    player.start();
    player.advance(0);
    assert_eq!(player.cells(Player::SNAKE), [(3, 3)]);
    assert_eq!(player.oled.text(0).trim(), "Score 0");
    while player.cells(Player::SNAKE).len() < 23 {
        player.chase();
        assert!(!player.oled.text(0).contains("Game over"));
    }
    assert_eq!(player.oled.text(0).trim(), "Score 20  You win!");
    assert!(player.lit_green);
}
