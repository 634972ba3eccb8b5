(** Runs a node on given inputs and prints all its flows, for [cargo omicrob node].

    The inputs are a file of lines whose cells are separated by US (0x1F): the name of the user's
    file, the header, then one line an instant. All but the first start with their line number.
    The output is a header and one record an instant. Each is between RS (0x1E) and a newline, and
    each of its cells ends with US. *)

val runner : string
(** The function that does it. It takes a printer for each flow: see {!Printers}. *)

val generate : (module Generator.S) -> inputs:string -> Nodes.compiled -> Parsetree.structure
(** The node's file, cut short at the node, with {!runner} at its end. *)
