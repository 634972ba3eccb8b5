/* ocamllex and ocamlyacc write their tables as strings of little-endian 16-bit integers. */
#ifndef OM_PRIMITIVES_TABLES_H
#define OM_PRIMITIVES_TABLES_H

/* An entry of the table that is field `table` of the record `tables`. */
OM_FUNCTION int16_t om_table_entry(value tables, uint8_t table, om_size index) {
  value string = om_field(tables, table);
  return (int16_t)(om_byte(string, 2 * index) | (uint16_t)om_byte(string, 2 * index + 1) << 8);
}

#endif
