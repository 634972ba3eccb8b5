let prefix = "_lustre_"
let internal name = prefix ^ name
let is_internal = String.starts_with ~prefix
let unit = internal "unit"
let shown name = if is_internal name then "<an unnamed flow>" else name
