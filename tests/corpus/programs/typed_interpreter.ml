(* A GADT evaluator, where one function returns values of several representations.
   boards: host arduino-uno arduino-mega *)

type _ term =
  | Constant : 'a -> 'a term
  | Add : int term * int term -> int term
  | Equal : 'a term * 'a term -> bool term
  | If : bool term * 'a term * 'a term -> 'a term
  | Pair : 'a term * 'b term -> ('a * 'b) term
  | Second : ('a * 'b) term -> 'b term
  | Lambda : ('a term -> 'b term) -> ('a -> 'b) term
  | Apply : ('a -> 'b) term * 'a term -> 'b term

type shown = Shown : 'a term * ('a -> string) -> shown

let rec eval : type a. a term -> a = function
  | Constant x -> x
  | Add (a, b) -> eval a + eval b
  | Equal (a, b) -> eval a = eval b
  | If (test, yes, no) -> if eval test then eval yes else eval no
  | Pair (a, b) -> (eval a, eval b)
  | Second pair -> snd (eval pair)
  | Lambda body -> fun x -> eval (body (Constant x))
  | Apply (f, x) -> eval f (eval x)

let double = Lambda (fun x -> Add (x, x))

let () =
  List.iter
    (fun (Shown (term, to_string)) -> print_endline (to_string (eval term)))
    [ Shown (Apply (double, Apply (double, Constant 5)), string_of_int);
      Shown (Equal (Pair (Constant 1, Constant "a"), Constant (1, "a")), string_of_bool);
      Shown (If (Equal (Constant 1, Constant 2), Constant "yes", Second (Pair (double, Constant "no"))), Fun.id);
      Shown (Apply (Apply (Constant String.make, Constant 3), Constant 'z'), Fun.id) ]
