/* Hashtbl.hash: 32-bit MurmurHash3 over a breadth-first walk. Its results are ocamlrun's,
 * cut to the integers that the word holds, so tables iterate in the same order. */
#ifndef OM_PRIMITIVES_HASH_H
#define OM_PRIMITIVES_HASH_H

#include "boxed.h"
#include "float_bits.h"
#include "lazy.h"

#define OM_HASH_MOST_VISITS 256

OM_FUNCTION uint32_t om_hash_mix(uint32_t state, uint32_t word) {
  word *= 0xCC9E2D51;
  state ^= (word << 15 | word >> 17) * 0x1B873593;
  return (state << 13 | state >> 19) * 5 + 0xE6546B64;
}

/* Numbers that fit 32 bits mix alike at every word size. */
OM_INLINE uint32_t om_hash_integer(uint32_t state, value number) {
#if OM_WORD_BITS == 64
  number ^= number >> 32 ^ number >> 63;
#endif
  return om_hash_mix(state, number);
}

OM_FUNCTION uint32_t om_hash_string(uint32_t state, value string) {
  om_size length = om_string_length(string);
  for (om_size i = 0; i < length; i += 4) {
    uint32_t word = 0;
    om_copy(&word, string, i, length - i < 4 ? length - i : 4);
    state = om_hash_mix(state, word);
  }
  return state ^ length;
}

/* A float that is odd passes for an integer, and at 16 bits only NaN is left. */
OM_INLINE uint32_t om_hash_immediate(uint32_t state, value v) {
  if (OM_HAS_FLOATS && v == OM_MINUS_ZERO) v = OM_ZERO;
  if (!OM_HAS_FLOATS || Is_long(v)) return om_hash_integer(state, v);
  uint64_t bits = OM_WORD_BITS == 16 || om_is_nan(v) ? 0x7FF0000000000001 : om_double_bits_of(v);
  return om_hash_mix(om_hash_mix(state, bits), bits >> 32);
}

OM_INLINE uint32_t om_hash_boxed(uint32_t state, value box, uint8_t tag) {
  if (tag == OM_TAG_NATIVEINT) return om_hash_integer(state, om_field(box, 0));
  uint32_t halves[2] = {0, 0};
  om_copy(halves, box, 0, tag == OM_TAG_INT64 ? 8 : 4);
  return om_hash_mix(state, halves[0] ^ halves[1]);
}

OM_FUNCTION value om_hash_finish(uint32_t state) {
  state = (state ^ state >> 16) * 0x85EBCA6B;
  state = (state ^ state >> 13) * 0xC2B2AE35;
  return Val_int((state ^ state >> 16) & (OM_WORD_BITS == 16 ? 0x3FFF : 0x3FFFFFFF));
}

OM_LEAF value caml_string_hash(value seed, value string) { return om_hash_finish(om_hash_string(Int_val(seed), string)); }

/* The arguments are the most leaves to mix, the most values to visit, the seed and the value.
 * Blocks whose fields are still to visit queue on the free part of the OCaml stack. */
OM_FULL value caml_hash(value *arg) {
  value leaves = Int_val(arg[0]), v = arg[3], parent = 0, *queue_end = om_top;
  int16_t visits = (uvalue)Int_val(arg[1]) > OM_HASH_MOST_VISITS ? OM_HASH_MOST_VISITS : Int_val(arg[1]);
  int16_t unclaimed = visits - 1;
  uint32_t state = Int_val(arg[2]);
  om_size index = 0, size = 0;
  while (leaves-- > 0) {
    v = om_forwarded(v);
    uint8_t tag = om_is_block(v) ? om_tag(v) : 0;
    if (!om_is_block(v)) {
      state = om_hash_immediate(state, v);
    } else if (tag == OM_TAG_STRING) {
      state = om_hash_string(state, v);
    } else if (OM_HAS_BOXED_INTS && tag > OM_TAG_STRING) {
      state = om_hash_boxed(state, v, tag);
    } else if (tag == OM_TAG_OBJECT) {
      state = om_hash_integer(state, Int_val(om_field(v, 1)));
    } else {
      leaves++;
      if (tag != OM_TAG_CLOSURE && tag != OM_TAG_ABSTRACT) {
        om_size fields = om_field_count(v);
        state = om_hash_mix(state, (uint32_t)fields << 10 | tag);
        if (fields && unclaimed > 0) {
          if (queue_end >= OM_STACK_END) return om_raise(OM_EXN_STACK_OVERFLOW);
          *queue_end++ = v;
          unclaimed -= fields < OM_HASH_MOST_VISITS ? (int16_t)fields : OM_HASH_MOST_VISITS;
        }
      }
    }
    if (--visits <= 0) break;
    if (index == size) {
      if (queue_end == om_top) break;
      parent = *om_top;
      queue_end--;
      for (value *slot = om_top; slot != queue_end; slot++) slot[0] = slot[1];
      index = 0;
      size = om_field_count(parent);
    }
    v = om_word(parent, ++index);
  }
  return om_hash_finish(state);
}

#endif
