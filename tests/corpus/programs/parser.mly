/* ocamlyacc's automata: precedence, empty rules, recovery from errors, and stacks that grow.
   heap: 5000 */

%token <int> NUMBER
%token PLUS TIMES MINUS OPEN CLOSE SEMI EOF
%left PLUS MINUS
%left TIMES
%nonassoc NEGATE
%start program
%type <unit> program
%%
program: statements EOF { () };
statements: { () } | statements statement { () };
statement:
  | sum SEMI { Printf.printf "%d at %d-%d\n" $1 (Parsing.symbol_start ()) (Parsing.symbol_end ()) }
  | error SEMI { print_endline "skipped" };
sum:
  | NUMBER { $1 }
  | sum PLUS sum { $1 + $3 }
  | sum MINUS sum { $1 - $3 }
  | sum TIMES sum { $1 * $3 }
  | MINUS sum %prec NEGATE { - $2 }
  | TIMES NUMBER { if $2 = 0 then raise Parsing.Parse_error else $2 }
  | OPEN nothing sum CLOSE { $3 + $2 };
nothing: { Parsing.symbol_end () - Parsing.symbol_start () };
%%
let parse text =
  let next = ref 0 in
  let lexer (buffer : Lexing.lexbuf) =
    buffer.lex_start_p <- { Lexing.dummy_pos with pos_cnum = !next };
    incr next;
    buffer.lex_curr_p <- { Lexing.dummy_pos with pos_cnum = !next };
    if !next > String.length text then EOF
    else match text.[!next - 1] with
      | '+' -> PLUS | '*' -> TIMES | '-' -> MINUS | '(' -> OPEN | ')' -> CLOSE | ';' -> SEMI
      | digit -> NUMBER (Char.code digit - Char.code '0')
  in
  try program lexer (Lexing.from_string "") with Parsing.Parse_error -> print_endline "gave up"

let () =
  List.iter parse
    [ "1+2*3;-(4-5)-6;"; "1+;2;)(3;4;"; "1+*0;5;"; "1+"; String.make 60 '(' ^ "7" ^ String.make 60 ')' ^ ";"; String.make 250 '-' ^ "8;" ]
