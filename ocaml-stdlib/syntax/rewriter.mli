(** [rewriter SOURCE TREE ...] expands our extensions in each source, and writes its syntax tree
    in the form that [ocamlc -impl] reads. It builds with OCaml 4.13 to 5.3. *)
