/* Native code: a place is the index of a label, as an OCaml integer.
 *
 * A large program is several C functions, or pieces, each with a range of the labels. To go to
 * another's, a piece returns the place to `om_run`, which calls the piece that has it. So calls
 * and tail calls take none of C's stack. */

static value om_kept_acc, *om_kept_fp;

#define OM_ENTER_PIECE(first, count, has_others)                         \
  enum { om_first = (first), om_count = (count), om_has_others = (has_others) }; \
  acc = om_kept_acc;                                                     \
  fp = om_kept_fp;                                                       \
  pc = om_image_start();                                                 \
  OM_GOTO_NATIVE(place - 2 * om_first);                                  \
  OM_LABEL(elsewhere);                                                   \
  om_kept_acc = acc;                                                     \
  om_kept_fp = fp;                                                       \
  return place

#define JUMP_TO(target)                                                                      \
  do {                                                                                       \
    value there = (target);                                                                  \
    if (om_has_others && OM_UNLIKELY((om_size)(there - 2 * om_first) >= 2 * om_count)) { \
      place = there;                                                                         \
      goto elsewhere;                                                                        \
    }                                                                                        \
    OM_GOTO_NATIVE(there - 2 * om_first);                                                    \
  } while (0)

#define RETURN() JUMP_TO(fp[0])

/* No place, which ends `om_run`. */
#define OM_RETURN(result) return (om_kept_acc = (result), 0)

#define OM_START_AT(start) \
  place = (start);         \
  goto run
#define OM_RUN_PIECES \
  run:                \
  om_kept_acc = acc;  \
  om_kept_fp = fp;    \
  for (;;)
#define OM_RUN_PIECE(piece, end)       \
  if ((om_size)place < 2 * (end)) {    \
    place = piece(place);              \
    if (!place) return om_kept_acc;    \
    continue;                          \
  }
