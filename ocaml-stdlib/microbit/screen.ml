external show_column : int -> int -> unit = "om_matrix_column"

let side = 5
let columns = Bytes.make side '\000'
let scroll_time = ref 120
let column x = Bytes.get_uint8 columns x

let set_column x pixels =
  Bytes.set_uint8 columns x pixels;
  show_column x pixels

let draw pixels_at =
  for x = 0 to side - 1 do
    set_column x (pixels_at x)
  done

let clear_screen () = draw (fun _ -> 0)
let init = clear_screen
let print_newline = clear_screen
let is_inside x y = x >= 0 && x < side && y >= 0 && y < side
let get_pixel x y = is_inside x y && column x land (1 lsl y) <> 0

let set_pixel x y on =
  if is_inside x y then set_column x (if on then column x lor (1 lsl y) else column x land lnot (1 lsl y))

let print_image rows =
  clear_screen ();
  List.iteri (fun y -> List.iteri (fun x on -> set_pixel x y on)) rows

let print_char char =
  let margin = (side - Matrix_font.width char) / 2 in
  draw (fun x -> Matrix_font.column char (x - margin))

let set_scroll_time ms =
  if ms <= 0 then invalid_arg "Screen.set_scroll_time";
  scroll_time := ms

let shift_in pixels =
  draw (fun x -> if x = side - 1 then pixels else column (x + 1));
  Basics.delay !scroll_time

(* The last column is the gap after it. *)
let scroll_in char =
  for x = 0 to Matrix_font.width char do
    shift_in (Matrix_font.column char x)
  done

let scroll iter text =
  clear_screen ();
  iter scroll_in text;
  for _ = 2 to side do
    shift_in 0
  done

let print_string text = scroll String.iter text
let print_int n = scroll Digits.iter n
