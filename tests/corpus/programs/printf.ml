(* Printf's conversions and combinators.
   boards: host arduino-mega *)

let pair channel (a, b) = Printf.fprintf channel "(%d, %s)" a b
let log level = if level > 0 then Printf.printf else Printf.ifprintf stdout

let () =
  List.iter
    (fun (n, s) ->
      Printf.printf "%d %s\n" n s;
      Printf.printf "%6s|%-6s|%S|%c%C|%b|%*d|%%|%a|%t%!\n" s s s s.[0] s.[0] (n > 0) 5 n pair (n, s) (fun c -> output_string c "t");
      print_endline (Printf.sprintf ("<%d" ^^ ",%(%s%)>") n "[%s]" s);
      log n "level %d\n" n;
      Printf.ksprintf (fun text -> print_int (String.length text)) "%s%s" s s)
    [ (12, "one"); (-3, "\"two\"\n") ];
  let partial = Printf.printf "%d-%d " 1 and buffer = Buffer.create 4 in
  partial 2; partial 3;
  Printf.bprintf buffer "%04x %.2f" 255 1.5;
  print_endline (Buffer.contents buffer)
