let () = !Ending.hook ()
