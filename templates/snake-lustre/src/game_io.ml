(* To flash another program, hold UP and DOWN together for a second. *)

module Screen = Arduboy.Direct

(* A sprite is 8 columns of pixels, with the top pixel in the lowest bit. *)
let apple_sprite = "\x00\x38\x7C\x7C\x7A\x7D\x38\x00"
let snake_sprite = "\x00\x7E\x7E\x7E\x7E\x7E\x7E\x00"
let blank_sprite = "\x00\x00\x00\x00\x00\x00\x00\x00"
let first_length = 3

(* The top line of the screen is for text. *)
let draw cell sprite = Screen.draw_bitmap ~x:(cell mod Field.columns * 8) ~page:((cell / Field.columns) + 1) sprite

let announce text =
  Screen.set_cursor 10 0;
  Screen.print_string text

let draw_score score =
  Screen.set_cursor 0 0;
  Screen.print_string "Score ";
  if score >= 10 then Screen.print_char (Char.unsafe_chr (Char.code '0' + (score / 10)));
  Screen.print_char (Char.unsafe_chr (Char.code '0' + (score mod 10)))

let init_game () =
  Arduboy.init ();
  announce "Press A"

let input_game () = Arduboy.(is_pressed Left, is_pressed Right, is_pressed A)

let output_game (starts, moves, head, apple, score, (outcome : Game.outcome)) =
  if starts then begin
    (* No two players press at the same millisecond. *)
    Random.init (millis ());
    Field.clear ();
    Screen.clear_screen ();
    Arduboy.set_led ~red:false ~green:false ~blue:false
  end;
  if moves then begin
    if outcome <> Lost then begin
      if Field.length () = first_length + score then draw (Field.remove_tail ()) blank_sprite;
      Field.add_head head;
      draw head snake_sprite;
      draw apple apple_sprite;
      draw_score score
    end;
    if outcome <> Alive then begin
      announce (if outcome = Won then "You win!" else "Game over");
      Arduboy.set_led ~red:(outcome = Lost) ~green:(outcome = Won) ~blue:false
    end
  end
