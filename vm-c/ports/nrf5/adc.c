/* The converter, at 10 bits, with the supply as its full scale. It is off between two
 * readings, which gives the pad back to the GPIO. */

static const uint8_t om_adc_channels[] = OM_PADS_ADC;

#ifdef OM_NRF51

OM_FUNCTION int om_adc_convert(uint32_t channel) {
  NRF_ADC_CONFIG = OM_FIELD(NRF_ADC_CONFIG__RES, _10BIT) | OM_FIELD(NRF_ADC_CONFIG__INPSEL, ANALOG_INPUT_ONE_THIRD_PRESCALING) |
                   OM_FIELD(NRF_ADC_CONFIG__REFSEL, SUPPLY_ONE_THIRD_PRESCALING) | OM_BIT(NRF_ADC_CONFIG__PSEL + channel);
  NRF_ADC_ENABLE = 1;
  NRF_ADC_TASKS_START = 1;
  om_await(&NRF_ADC_EVENTS_END);
  int result = (int)NRF_ADC_RESULT;
  NRF_ADC_ENABLE = 0;
  NRF_ADC_CONFIG = 0;
  return result;
}

#else

OM_FUNCTION int om_adc_convert(uint32_t channel) {
  static volatile int16_t result __attribute__((aligned(4)));
  NRF_SAADC_RESOLUTION = OM_FIELD(NRF_SAADC_RESOLUTION__VAL, _10BIT);
  NRF_SAADC_CH_CONFIG = OM_FIELD(NRF_SAADC_CH_CONFIG__GAIN, GAIN1_4) | OM_FIELD(NRF_SAADC_CH_CONFIG__REFSEL, VDD1_4) |
                        OM_FIELD(NRF_SAADC_CH_CONFIG__TACQ, _40US);
  NRF_SAADC_CH_PSELP = OM_FIELD(NRF_SAADC_CH_PSELP__PSELP, ANALOG_INPUT0) + channel;
  NRF_SAADC_RESULT_PTR = (uintptr_t)&result;
  NRF_SAADC_RESULT_MAXCNT = 1;
  NRF_SAADC_ENABLE = 1;
  NRF_SAADC_TASKS_START = 1;
  om_await(&NRF_SAADC_EVENTS_STARTED);
  NRF_SAADC_TASKS_SAMPLE = 1;
  om_await(&NRF_SAADC_EVENTS_END);
  NRF_SAADC_TASKS_STOP = 1;
  om_await(&NRF_SAADC_EVENTS_STOPPED);
  NRF_SAADC_ENABLE = 0;
  NRF_SAADC_CH_PSELP = 0;
  /* The converter is differential inside, so noise at ground reads below zero. */
  return result < 0 ? 0 : result;
}

#endif

OM_INPUT value om_analog_read(value pin) { return Val_int(om_adc_convert(om_adc_channels[Int_val(pin)])); }
