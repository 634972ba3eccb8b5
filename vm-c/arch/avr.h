/* Memory on AVR: a RAM pointer is the address itself, and flash has its own address space. */

#include <avr/io.h>
#include <avr/pgmspace.h>

typedef uint16_t om_size;

/* avr-memory.S reserves these at link time, when the room left for the heap is known. */
extern char om_ram_end[];
#define OM_RAM_END ((om_size)om_ram_end)
#define om_ram_address(v) ((void *)(om_size)(v))
#define om_ram_value(address) ((value)(uvalue)(om_size)(address))

/* The assembler holds the image, since a C object cannot exceed 32 KB. */
extern const uint8_t om_image[];
#define OM_IMAGE_BEGIN \
  __asm__(".pushsection " OM_IMAGE_SECTION "\n.global om_image\n.type om_image, @object\nom_image:\n"
#define OM_BYTES(...) ".byte " #__VA_ARGS__ "\n"
#define OM_IMAGE_END ".size om_image, . - om_image\n.balign 2\n.popsection");

#if OM_FAR_FLASH

/* A large image goes after all code, which leaves the first 64 KB to tables read by LPM. */
#define OM_IMAGE_SECTION ".fini1, \"ax\", @progbits"
typedef uint32_t om_flash_pointer;
#define om_image_start() pgm_get_far_address(om_image)
#define om_flash_address(v) \
  (om_image_start() + ((om_flash_pointer)(om_size)((om_size)(v) - OM_FLASH_BASE) << OM_FLASH_SHIFT))
#define om_flash_byte(address) pgm_read_byte_far(address)
#define om_flash_u16(address) pgm_read_word_far(address)
#define om_flash_u32(address) pgm_read_dword_far(address)

#else

#define OM_IMAGE_SECTION ".progmem.om_image, \"a\", @progbits"
typedef const __flash uint8_t *om_flash_pointer;
#define om_image_start() ((om_flash_pointer)(om_size)om_image)
#define om_flash_address(v) ((om_flash_pointer)((om_size)(v) + ((om_size)om_image - OM_FLASH_BASE)))
#define om_flash_byte(address) (*(om_flash_pointer)(address))
#define om_flash_u16(address) (*(const __flash uint16_t *)(address))
#define om_flash_u32(address) (*(const __flash uint32_t *)(address))

#endif

OM_INLINE value om_flash_word(om_flash_pointer address) {
#if OM_WORD_BITS == 16
  return om_flash_u16(address);
#elif OM_WORD_BITS == 32
  return om_flash_u32(address);
#else
  return om_flash_u32(address) | (uvalue)om_flash_u32(address + 4) << 32;
#endif
}

/* Constant tables and text of the C runtime. */
#define OM_ROM PROGMEM
#define om_rom_byte(address) pgm_read_byte(address)

/* avr-libc's doubles are single precision. */
#define OM_SINGLE_MATH(name) name
#define OM_FLOAT_CODEC OM_FUNCTION

#define OM_QUOTIENT(a, b) ((a) / (b))
#define OM_REMAINDER(a, b) ((a) % (b))

#if OM_FAR_FLASH
#define om_image_at(offset) (om_image_start() + (offset))
#define om_image_offset(address) ((address) - om_image_start())
typedef uint32_t om_trace_number;
#else
#define om_image_at(offset) ((om_flash_pointer)((om_size)om_image + (om_size)(offset)))
#define om_image_offset(address) ((om_size)((om_size)(address) - (om_size)om_image))
typedef uint16_t om_trace_number;
#endif

#define OM_TRACE_WORDS 96

/* A stub, compiled apart, may use any register between its calls of the runtime. */
#if !OM_HAS_STUBS
#define OM_HEAP_POINTER_IN_REGISTER
register om_size om_heap_pointer __asm__("r2");
#endif

/* Dispatch jumps into a table of jumps, which is faster than reading an address from flash.
 * Each takes two words, in a section where the linker's relaxation keeps that so. */
#define OM_REGISTERS value acc, *fp; om_flash_pointer pc
#define om_in_table(text) ".pushsection .jumptables, \"ax\", @progbits\n" text "\n.popsection"
#define OM_TABLE_BEGIN __asm__ volatile(om_in_table(".type om_dispatch_table, @object\nom_dispatch_table:"));
#define OM_TABLE_ENTRY(label) __asm__ volatile(om_in_table("jmp %x0") : : "i"(&&label));
#define OM_TABLE_END __asm__ volatile(om_in_table(".size om_dispatch_table, . - om_dispatch_table"));

#define om_goto_word(word, bias)                                                                                      \
  do {                                                                                                                \
    const void *target;                                                                                               \
    __asm__("subi r30, pm_lo8(-(om_dispatch_table" bias "))\n\tsbci r31, pm_hi8(-(om_dispatch_table" bias "))" \
            : "=z"(target)                                                                                            \
            : "0"((uint16_t)(word)));                                                                                 \
    goto *target;                                                                                                     \
  } while (0)
#define OM_GOTO_ENTRY(index) om_goto_word(2 * (index), "")
#define OM_GOTO_NATIVE(place) om_goto_word(place, " - 2")

#define NEXT() goto next
#define OM_DISPATCH next : om_goto_word(FETCH_U8() << !OM_DOUBLED_OPCODES, "");
