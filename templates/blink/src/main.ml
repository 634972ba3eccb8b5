(* Every board has a pin named LED. *)
let () =
  pin_mode LED OUTPUT;
  while true do
    digital_write LED HIGH;
    delay 500;
    digital_write LED LOW;
    delay 500
  done
