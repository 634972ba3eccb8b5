(* ocamllex's automata, with and without bindings, over a buffer refilled three bytes at a time.
   boards: host arduino-mega *)

let digit = ['0'-'9']
let word = ['a'-'z']+

rule token = parse
  | ' '+ { token lexbuf }
  | "if" | "iffy!" { "keyword" }
  | (word as key) '=' (digit+ as number) (',' (word as unit))? { key ^ "/" ^ number ^ "/" ^ Option.value unit ~default:"none" }
  | (digit+ as whole) '.' (digit* as part) { part ^ " after " ^ whole }
  | word { "word " ^ Lexing.lexeme lexbuf }
  | '{' { comment 0 lexbuf }
  | eof { raise End_of_file }

and comment depth = parse
  | '{' { comment (depth + 1) lexbuf }
  | '}' { if depth = 0 then "comment to " ^ string_of_int (Lexing.lexeme_end lexbuf) else comment (depth - 1) lexbuf }
  | eof { "unclosed" }
  | _ { comment depth lexbuf }

{
let trickle text =
  let at = ref 0 in
  Lexing.from_function (fun bytes _ ->
      let count = min 3 (String.length text - !at) in
      Bytes.blit_string text !at bytes 0 count;
      at := !at + count;
      count)

let drain lexbuf =
  try while true do print_endline (token lexbuf) done with End_of_file -> print_endline "end" | Failure message -> print_endline message

let () =
  drain (trickle "if iffy iffy! width=12,mm depth=7 3.25 4. {a {b} \255} x=1, ");
  drain (Lexing.from_string "last {open")
}
