(* Loops, with local references, early exits and bounds at the ends of the range.
   boards: host arduino-uno arduino-mega *)

let show n = print_int n; print_char ' '

let collatz n =
  let n = ref n and steps = ref 0 in
  while !n <> 1 do
    n := if !n land 1 = 0 then !n / 2 else (3 * !n) + 1;
    incr steps
  done;
  !steps

let first_square_above limit =
  let found = ref 0 in
  (try for i = 1 to 100 do found := i * i; if !found > limit then raise Exit done with Exit -> ());
  !found

let fibonacci n =
  let a = ref 0 and b = ref 1 in
  for _ = 1 to n do
    let next = !a + !b in
    a := !b;
    b := next
  done;
  !a

let () =
  for i = 1 to 12 do show (collatz i); show (first_square_above (i * 9)); show (fibonacci i) done;
  for i = 3 downto -3 do for j = i to 1 do show (i * j) done done;
  for _ = 1 to 0 do print_string "never" done;
  for i = max_int - 2 to max_int do show (max_int - i) done;
  for i = min_int + 2 downto min_int do show (i - min_int) done;
  let delayed = ref [] in
  for i = 1 to 4 do delayed := (fun () -> show i) :: !delayed done;
  List.iter (fun f -> f ()) !delayed;
  let bound = ref 3 in
  for i = 1 to !bound do bound := 10; show i done;
  print_newline ()
