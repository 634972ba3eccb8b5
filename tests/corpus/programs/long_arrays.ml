(* Lengths on both sides of each limit of a short header, and arrays of 1,000 elements.
   boards: host arduino-mega
   heap: 3300 *)

let show n = print_int n; print_char ' '

let () =
  List.iter
    (fun n ->
      let a = Array.make n 1 in
      a.(n - 1) <- 2;
      Gc.minor ();
      show (Array.length a);
      show (Array.fold_left ( + ) 0 a);
      show (try a.(n) with Invalid_argument _ -> -1);
      let b = Bytes.make n 'x' in
      Bytes.set b (n - 1) 'y';
      Gc.minor ();
      show (Bytes.length b);
      show (Bytes.index b 'y');
      show (Obj.tag (Obj.repr a));
      show (Obj.tag (Obj.repr b));
      print_newline ())
    [ 1; 63; 64; 100; 127; 128; 129; 255; 256; 257; 1000; 1024 ];
  let sieve = Array.make 1000 true and primes = ref 0 in
  for i = 2 to 999 do
    if sieve.(i) then (incr primes; for j = 2 to 999 / i do sieve.(i * j) <- false done)
  done;
  show !primes;
  show (compare (Array.make 127 9) (Array.make 128 0));
  show (compare (Array.make 200 1) (Array.init 200 (fun i -> if i < 199 then 1 else 0)))
