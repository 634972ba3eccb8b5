/* The thermal noise generator, for Random.self_init. */

OM_INPUT value om_entropy(value unit) {
  (void)unit;
  uint32_t bits = 0;
  NRF_RNG_CONFIG = OM_BIT(NRF_RNG_CONFIG__DERCEN);
  NRF_RNG_TASKS_START = 1;
  for (uint32_t byte = 0; byte < 2; byte++) {
    om_await(&NRF_RNG_EVENTS_VALRDY);
    bits = bits << 8 | NRF_RNG_VALUE;
  }
  NRF_RNG_TASKS_STOP = 1;
  return Val_int(bits & 0x3FFF);
}
