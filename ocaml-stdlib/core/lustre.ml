let count = ref 0
let overruns () = !count

let every period instant =
  if period <= 0 then invalid_arg "Lustre.every";
  let rec repeat due =
    Time.wait_until due;
    instant ();
    let next = Time.add due period in
    let late = Time.elapsed next in
    if late < 0 then repeat next
    else begin
      if !count < max_int then incr count;
      repeat (Time.add next (late - (late mod period)))
    end
  in
  (* From a tick of the clock, so that the first instant has a whole period too. *)
  repeat (Time.after 1)
