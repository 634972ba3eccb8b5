let hook = ref (fun () -> ())
