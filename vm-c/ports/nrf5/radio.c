/* The 2.4 GHz radio, in Nordic's own 1 Mbit/s mode. It listens whenever it is not sending.
 * A packet is its length and then its bytes, under a 16-bit CRC; the group is part of the address. */

#define OM_RADIO_PAYLOAD 32 /* as in ocaml-stdlib/microbit/radio.ml */
#define OM_RADIO_QUEUE 4
#define OM_RADIO_ADDRESS 0x6F63616D

typedef struct {
  uint8_t length, bytes[OM_RADIO_PAYLOAD];
} om_packet;

static om_packet om_radio_incoming, om_radio_outgoing, om_radio_queue[OM_RADIO_QUEUE];
static volatile uint8_t om_radio_pushed, om_radio_popped;

OM_FUNCTION void om_on_radio(void) {
  if (!NRF_RADIO_EVENTS_END) return;
  om_clear(&NRF_RADIO_EVENTS_END);
  om_barrier();
  bool has_room = (uint8_t)(om_radio_pushed - om_radio_popped) < OM_RADIO_QUEUE;
  if (NRF_RADIO_CRCSTATUS && has_room && om_radio_incoming.length <= OM_RADIO_PAYLOAD) {
    om_radio_queue[om_radio_pushed++ % OM_RADIO_QUEUE] = om_radio_incoming;
  }
  om_barrier();
  NRF_RADIO_TASKS_START = 1;
}

OM_FUNCTION void om_radio_disable(void) {
  NRF_RADIO_INTENCLR = OM_BIT(NRF_RADIO_INTENCLR__END);
  om_clear(&NRF_RADIO_EVENTS_DISABLED);
  NRF_RADIO_TASKS_DISABLE = 1;
  om_await(&NRF_RADIO_EVENTS_DISABLED);
  om_clear(&NRF_RADIO_EVENTS_END);
}

OM_FUNCTION void om_radio_listen(void) {
  om_clear(&NRF_RADIO_EVENTS_END);
  NRF_RADIO_PACKETPTR = (uintptr_t)&om_radio_incoming;
  NRF_RADIO_SHORTS = OM_BIT(NRF_RADIO_SHORTS__READY_START);
  NRF_RADIO_INTENSET = OM_BIT(NRF_RADIO_INTENSET__END);
  NRF_RADIO_TASKS_RXEN = 1;
}

OM_OUTPUT value om_radio_start(value channel, value group) {
  om_radio_disable();
  NRF_RADIO_MODE = OM_FIELD(NRF_RADIO_MODE__MODE, NRF_1MBIT);
  NRF_RADIO_FREQUENCY = (uint32_t)Int_val(channel);
  NRF_RADIO_BASE0 = OM_RADIO_ADDRESS;
  NRF_RADIO_PREFIX0 = (uint32_t)Int_val(group);
  NRF_RADIO_RXADDRESSES = OM_BIT(NRF_RADIO_RXADDRESSES__ADDR0);
  NRF_RADIO_PCNF0 = 8 << NRF_RADIO_PCNF0__LFLEN;
  NRF_RADIO_PCNF1 = OM_RADIO_PAYLOAD << NRF_RADIO_PCNF1__MAXLEN | 4 << NRF_RADIO_PCNF1__BALEN | OM_BIT(NRF_RADIO_PCNF1__WHITEEN);
  NRF_RADIO_CRCCNF = OM_FIELD(NRF_RADIO_CRCCNF__LEN, TWO);
  NRF_RADIO_CRCPOLY = 0x11021; /* CCITT */
  NRF_RADIO_CRCINIT = 0xFFFF;
  om_interrupt_enable(NRF_IRQ_RADIO, false);
  om_radio_listen();
  return Val_unit;
}

OM_OUTPUT value om_radio_put(value index, value byte) {
  om_radio_outgoing.bytes[Int_val(index)] = (uint8_t)Int_val(byte);
  return Val_unit;
}

OM_OUTPUT value om_radio_send(value length) {
  om_radio_outgoing.length = (uint8_t)Int_val(length);
  om_radio_disable();
  om_barrier();
  NRF_RADIO_PACKETPTR = (uintptr_t)&om_radio_outgoing;
  NRF_RADIO_SHORTS = OM_BIT(NRF_RADIO_SHORTS__READY_START) | OM_BIT(NRF_RADIO_SHORTS__END_DISABLE);
  NRF_RADIO_TASKS_TXEN = 1;
  om_await(&NRF_RADIO_EVENTS_DISABLED);
  om_radio_listen();
  return Val_unit;
}

/* The length of the oldest packet, or -1. */
OM_INPUT value om_radio_length(value unit) {
  (void)unit;
  if (om_radio_pushed == om_radio_popped) return Val_int(-1);
  om_barrier();
  return Val_int(om_radio_queue[om_radio_popped % OM_RADIO_QUEUE].length);
}

OM_INPUT value om_radio_get(value index) {
  return Val_int(om_radio_queue[om_radio_popped % OM_RADIO_QUEUE].bytes[Int_val(index)]);
}

OM_INPUT value om_radio_drop(value unit) {
  om_barrier();
  om_radio_popped++;
  return unit;
}
