/* The buses: reads give all ones, and only the I2C addresses that the link names answer. The
 * EEPROM starts erased and lasts as long as the process. */

#define OM_I2C_NACK Val_int(-1)

static bool om_i2c_devices[128], om_i2c_is_answered;

OM_OUTPUT value om_spi_master(value khz, value format) {
  (void)khz, (void)format;
  return Val_unit;
}

OM_INPUT value om_spi_transfer(value byte) {
  om_link_send("spi", (unsigned)Int_val(byte), 0, 2);
  return Val_int(0xFF);
}

OM_OUTPUT value om_spi_stop(value unit) { return unit; }

OM_OUTPUT value om_spi_slave(value format) {
  (void)format;
  return Val_unit;
}

OM_INPUT value om_spi_slave_reply(value byte) {
  (void)byte;
  return Val_unit;
}

OM_INPUT value om_spi_slave_take(value unit) {
  (void)unit;
  return Val_int(-1);
}

OM_OUTPUT value om_i2c_init(value khz) {
  (void)khz;
  return Val_unit;
}

OM_INPUT value om_i2c_start(value address) {
  om_link_send("i2c-start", (unsigned)Int_val(address) >> 1, Int_val(address) & 1, 25);
  om_i2c_is_answered = om_i2c_devices[Int_val(address) >> 1 & 127];
  return om_i2c_is_answered ? Val_int(0) : OM_I2C_NACK;
}

OM_INPUT value om_i2c_send(value byte) {
  om_link_send("i2c-write", (unsigned)Int_val(byte), 0, 25);
  return om_i2c_is_answered ? Val_int(0) : OM_I2C_NACK;
}

OM_INPUT value om_i2c_receive(value more) {
  (void)more;
  return Val_int(0xFF);
}

OM_INPUT value om_i2c_stop(value unit) {
  (void)unit;
  return Val_int(0);
}

static uint8_t om_eeprom_inverted[OM_EEPROM_SIZE];

OM_INPUT value om_eeprom_busy(value unit) {
  (void)unit;
  return Val_false;
}

OM_INPUT value om_eeprom_read(value address) { return Val_int((uint8_t)~om_eeprom_inverted[Int_val(address)]); }

OM_INPUT value om_eeprom_write(value address, value byte) {
  om_eeprom_inverted[Int_val(address)] = (uint8_t)~Int_val(byte);
  return Val_unit;
}
