/* Memory in plain C: a pointer is an offset into the array for RAM or the one for flash. */

typedef size_t om_size;
typedef const uint8_t *om_flash_pointer;

static value om_ram[OM_RAM_BYTES / OM_WORD_BYTES];
#define OM_RAM_END ((om_size)OM_RAM_BYTES)
#define om_ram_address(v) ((void *)((char *)om_ram + (uvalue)(v)))
#define om_ram_value(address) ((value)((char *)(address) - (char *)om_ram))

extern const uint8_t om_image[];
#define OM_IMAGE_BEGIN const uint8_t om_image[] __attribute__((aligned(8))) = {
#define OM_BYTES(...) __VA_ARGS__,
#define OM_IMAGE_END };
#define om_image_start() om_image
#define om_flash_address(v) (om_image + (((om_size)(uvalue)(v) - OM_FLASH_BASE) << OM_FLASH_SHIFT))

OM_INLINE uint8_t om_flash_byte(om_flash_pointer address) { return *address; }

OM_INLINE value om_flash_word(om_flash_pointer address) {
  value word;
  __builtin_memcpy(&word, __builtin_assume_aligned(address, OM_WORD_BYTES), sizeof word);
  return word;
}

/* Constant tables and text of the C runtime. */
#define OM_ROM
#define om_rom_byte(address) (*(const uint8_t *)(address))

#define OM_SINGLE_MATH(name) name##f
#define OM_FLOAT_CODEC OM_INLINE
