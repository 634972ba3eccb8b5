/* Gc. There is one generation, and each collection is a full one that compacts. */
#ifndef OM_PRIMITIVES_GC_H
#define OM_PRIMITIVES_GC_H

OM_FULL value caml_gc_compaction(value *arg) {
  (void)arg;
  om_gc_collect();
  return Val_unit;
}

#ifdef OM_USES_GC_COUNTERS

#define om_words_between(start, end) ((om_size)((om_size)(end) - (om_size)(start)) / OM_WORD_BYTES)
#define om_used_words() om_words_between(om_heap_start, om_heap_pointer)
#define om_free_words() om_words_between(om_heap_pointer, om_heap_limit)

/* The leading fields of Gc.stat, and of Gc.control. */
enum {
  OM_STAT_MINOR_WORDS,
  OM_STAT_PROMOTED_WORDS,
  OM_STAT_MAJOR_WORDS,
  OM_STAT_MINOR_COLLECTIONS,
  OM_STAT_MAJOR_COLLECTIONS,
  OM_STAT_HEAP_WORDS,
  OM_STAT_HEAP_CHUNKS,
  OM_STAT_LIVE_WORDS,
  OM_STAT_LIVE_BLOCKS,
  OM_STAT_FREE_WORDS,
  OM_STAT_FREE_BLOCKS,
  OM_STAT_LARGEST_FREE,
  OM_STAT_FRAGMENTS,
  OM_STAT_COMPACTIONS,
  OM_STAT_TOP_HEAP_WORDS,
  OM_STAT_FIELDS = 17,
  OM_CONTROL_MINOR_HEAP_SIZE = 0,
  OM_CONTROL_FIELDS = 11
};

OM_FULL value caml_gc_minor_words(value *arg) {
  (void)arg;
  return om_of_float((om_float)(om_gc_reclaimed_bytes / OM_WORD_BYTES + om_used_words()));
}

OM_FULL value caml_get_minor_free(value *arg) {
  (void)arg;
  return Val_int(om_free_words());
}

OM_FUNCTION value om_allocate_zeros(uint8_t size) {
  value record = om_allocate_array(size);
  if (record)
    for (; size; size--) om_ram_word(record, size) = Val_int(0);
  return record;
}

/* A record that starts with the three counts of words, taken before it is allocated. */
OM_FUNCTION value om_allocate_counters(uint8_t size) {
  value allocated = caml_gc_minor_words(NULL), record = om_allocate_zeros(size);
  if (!record) return OM_RAISED;
  om_ram_field(record, OM_STAT_MINOR_WORDS) = allocated;
  om_ram_field(record, OM_STAT_PROMOTED_WORDS) = om_ram_field(record, OM_STAT_MAJOR_WORDS) = OM_ZERO;
  return record;
}

OM_FULL value caml_gc_counters(value *arg) {
  (void)arg;
  return om_allocate_counters(3);
}

OM_FULL value caml_gc_quick_stat(value *arg) {
  (void)arg;
  om_size used = om_used_words(), unused = om_free_words();
  value record = om_allocate_counters(OM_STAT_FIELDS);
  if (!record) return OM_RAISED;
  value *stat = &om_ram_field(record, 0);
  stat[OM_STAT_MINOR_COLLECTIONS] = stat[OM_STAT_MAJOR_COLLECTIONS] = stat[OM_STAT_COMPACTIONS] = Val_int(om_gc_count);
  stat[OM_STAT_HEAP_WORDS] = stat[OM_STAT_TOP_HEAP_WORDS] = Val_int(used + unused);
  stat[OM_STAT_HEAP_CHUNKS] = stat[OM_STAT_FREE_BLOCKS] = Val_int(1);
  stat[OM_STAT_LIVE_WORDS] = Val_int(used);
  stat[OM_STAT_FREE_WORDS] = stat[OM_STAT_LARGEST_FREE] = Val_int(unused);
  return record;
}

OM_FULL value caml_gc_stat(value *arg) {
  om_gc_collect();
  om_size blocks = 0;
  for (om_size at = om_heap_start; at != (om_size)om_heap_pointer; at += om_header_bytes(om_ram_word(at, 0))) blocks++;
  value record = caml_gc_quick_stat(arg);
  if (record) om_ram_field(record, OM_STAT_LIVE_BLOCKS) = Val_int(blocks);
  return record;
}

OM_FULL value caml_gc_get(value *arg) {
  (void)arg;
  value record = om_allocate_zeros(OM_CONTROL_FIELDS);
  if (record) om_ram_field(record, OM_CONTROL_MINOR_HEAP_SIZE) = Val_int(om_used_words() + om_free_words());
  return record;
}

#endif

#endif
