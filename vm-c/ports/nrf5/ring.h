/* A queue of bytes with one writer and one reader, of which one may be an interrupt handler. */

typedef struct {
  volatile uint8_t pushed, popped, bytes[OM_SERIAL_BUFFER];
} om_ring;

OM_INLINE uint8_t om_ring_length(const om_ring *ring) { return (uint8_t)(ring->pushed - ring->popped); }
OM_INLINE bool om_ring_full(const om_ring *ring) { return om_ring_length(ring) == OM_SERIAL_BUFFER; }

OM_INLINE void om_ring_push(om_ring *ring, uint8_t byte) {
  ring->bytes[ring->pushed % OM_SERIAL_BUFFER] = byte;
  ring->pushed++;
}

OM_INLINE uint8_t om_ring_pop(om_ring *ring) {
  uint8_t byte = ring->bytes[ring->popped % OM_SERIAL_BUFFER];
  ring->popped++;
  return byte;
}
