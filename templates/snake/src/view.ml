open Game
module Screen = Arduboy.Direct

(* A sprite is 8 columns of pixels, with the top pixel in the lowest bit. *)
let apple_sprite = "\x00\x38\x7C\x7C\x7A\x7D\x38\x00"
let body_sprite = "\x00\x3C\x7E\x7E\x7E\x7E\x3C\x00"

let head_sprite = function
  | North -> "\x00\x7C\x76\x7E\x7E\x76\x7C\x00"
  | East -> "\x00\x7E\x7E\x7E\x5A\x7E\x3C\x00"
  | South -> "\x00\x3E\x6E\x7E\x7E\x6E\x3E\x00"
  | West -> "\x00\x3C\x7E\x5A\x7E\x7E\x7E\x00"

let sprite_column sprite x = Char.code sprite.[x]

(* A segment reaches out to the edges at which it is joined. *)
let snake_column cell x =
  if x = 0 || x = 7 then if is_joined cell (if x = 0 then West else East) then 0x3C else 0
  else begin
    let pixels = sprite_column (if cell = head () then head_sprite (heading ()) else body_sprite) x in
    let reach direction edge = if x >= 2 && x <= 5 && is_joined cell direction then edge else 0 in
    pixels lor reach North 0x01 lor reach South 0x80
  end

(* Dots along the edges of the field show its walls. *)
let wall_column cell x =
  let column = cell mod columns and row = cell / columns in
  if (column = 0 && x = 0) || (column = columns - 1 && x = 7) then 0x11
  else if x land 3 <> 0 then 0
  else if row = 0 then 0x01
  else if row = rows - 1 then 0x80
  else 0

let draw_cell cell =
  Screen.draw ~x:(cell mod columns * 8) ~page:((cell / columns) + 1) ~width:8 (fun x ->
      wall_column cell x
      lor
      match content cell with
      | Empty -> 0
      | Apple -> sprite_column apple_sprite x
      | Snake -> snake_column cell x)

let draw_field () =
  for cell = 0 to (columns * rows) - 1 do
    draw_cell cell
  done

let draw_number column label number =
  Screen.set_cursor column 0;
  Screen.print_string label;
  Screen.print_int number;
  Screen.print_char ' '

let draw_score ~best =
  draw_number 0 "Score " (score ());
  draw_number 13 "Best " best

let draw_message ~line text =
  Screen.set_cursor ((Screen.columns - String.length text) / 2) line;
  Screen.print_string text
