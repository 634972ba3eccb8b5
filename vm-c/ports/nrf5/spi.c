/* SPI0 as the master, and SPIS1 as the slave. */

#ifdef OM_PIN_SCK

static bool om_spi_is_master;

/* A format is the mode's number, plus 8 for the low bit first. Both units lay CONFIG out alike. */
OM_INLINE uint32_t om_spi_configuration(value format) {
  uint32_t bits = (uint32_t)Int_val(format);
  return (bits >> 3) << NRF_SPI0_CONFIG__ORDER | (bits & 1) << NRF_SPI0_CONFIG__CPHA | (bits >> 1 & 1) << NRF_SPI0_CONFIG__CPOL;
}

OM_OUTPUT value om_spi_stop(value unit) {
  NRF_SPI0_ENABLE = 0;
  NRF_SPIS1_ENABLE = 0;
  om_spi_is_master = false;
  return unit;
}

/* The clock is 125 kHz times a power of two, up to 8 MHz. */
OM_OUTPUT value om_spi_master(value khz, value format) {
  uint32_t doublings = 0, select = om_pad(OM_PIN_SS);
  while (doublings < 6 && 250 << doublings <= Int_val(khz)) doublings++;
  om_spi_stop(Val_unit);
  if (!(OM_NTH(OM_OF_PAD(PIN_CNF, select), select % 32) & OM_PAD_OUTPUT)) om_pad_output(select, true);
  om_pad_output(om_pad(OM_PIN_SCK), Int_val(format) & 2);
  om_pad_output(om_pad(OM_PIN_MOSI), false);
  om_pad_configure(om_pad(OM_PIN_MISO), OM_PAD_INPUT);
  NRF_SPI0_PSEL_SCK = om_pad(OM_PIN_SCK);
  NRF_SPI0_PSEL_MOSI = om_pad(OM_PIN_MOSI);
  NRF_SPI0_PSEL_MISO = om_pad(OM_PIN_MISO);
  NRF_SPI0_FREQUENCY = OM_FIELD(NRF_SPI0_FREQUENCY__FREQUENCY, K125) << doublings;
  NRF_SPI0_CONFIG = om_spi_configuration(format);
  NRF_SPI0_ENABLE = OM_FIELD(NRF_SPI0_ENABLE__ENABLE, ENABLED);
  om_spi_is_master = true;
  return Val_unit;
}

OM_INPUT value om_spi_transfer(value byte) {
  if (!om_spi_is_master) om_spi_master(Val_int(1000), Val_int(0));
  NRF_SPI0_TXD = (uint8_t)Int_val(byte);
  om_await(&NRF_SPI0_EVENTS_READY);
  return Val_int(NRF_SPI0_RXD);
}

static om_ring om_spi_input;
static volatile uint8_t om_spi_selection[OM_SERIAL_BUFFER];

/* The processor has the buffer: at the start, and whenever the master has raised SS. */
OM_FUNCTION void om_on_spi_slave(void) {
  om_clear(&NRF_SPIS1_EVENTS_ACQUIRED);
  uint32_t count = NRF_SPIS1_EVENTS_END ? OM_SPI_SLAVE_COUNT : 0;
  om_clear(&NRF_SPIS1_EVENTS_END);
  for (uint32_t i = 0; i < count && !om_ring_full(&om_spi_input); i++) om_ring_push(&om_spi_input, om_spi_selection[i]);
  OM_SPI_SLAVE_POINTER = (uintptr_t)om_spi_selection;
  OM_SPI_SLAVE_ROOM = sizeof om_spi_selection;
  NRF_SPIS1_TASKS_RELEASE = 1;
}

/* With no buffer to send from, the unit answers with one of these two. */
OM_INPUT value om_spi_slave_reply(value byte) {
  NRF_SPIS1_DEF = (uint8_t)Int_val(byte);
  NRF_SPIS1_ORC = (uint8_t)Int_val(byte);
  return Val_unit;
}

OM_OUTPUT value om_spi_slave(value format) {
  static const uint8_t pins[] = {OM_PIN_SS, OM_PIN_SCK, OM_PIN_MOSI, OM_PIN_MISO};
  om_spi_stop(Val_unit);
  for (uint32_t i = 0; i < sizeof pins; i++) om_pad_configure(om_pad(pins[i]), OM_PAD_INPUT);
  NRF_SPIS1_PSEL_CSN = om_pad(OM_PIN_SS);
  NRF_SPIS1_PSEL_SCK = om_pad(OM_PIN_SCK);
  NRF_SPIS1_PSEL_MOSI = om_pad(OM_PIN_MOSI);
  NRF_SPIS1_PSEL_MISO = om_pad(OM_PIN_MISO);
  NRF_SPIS1_CONFIG = om_spi_configuration(format);
  NRF_SPIS1_SHORTS = OM_BIT(NRF_SPIS1_SHORTS__END_ACQUIRE);
  NRF_SPIS1_INTENSET = OM_BIT(NRF_SPIS1_INTENSET__ACQUIRED);
  NRF_SPIS1_ENABLE = OM_FIELD(NRF_SPIS1_ENABLE__ENABLE, ENABLED);
  NRF_SPIS1_TASKS_ACQUIRE = 1;
  om_interrupt_enable(OM_IRQ_SPI_SLAVE, false);
  return Val_unit;
}

OM_INPUT value om_spi_slave_take(value unit) {
  (void)unit;
  return Val_int(om_ring_length(&om_spi_input) ? om_ring_pop(&om_spi_input) : -1);
}

#endif
