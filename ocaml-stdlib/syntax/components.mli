(** The extensions that shorten the instantiation of components. *)

val comp : Parsetree.module_expr -> Parsetree.module_expr
(** [F (struct .. end)] becomes [F (struct include MCUConnection .. end)], at any depth of
    application. *)

val multiact : Parsetree.module_expr -> Parsetree.module_expr
(** [F (A) (B) (C)] becomes [F (A) (F (B) (C))], for two arguments or more. *)
