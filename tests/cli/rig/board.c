/* A board on a pseudo-terminal: simavr running a real bootloader.
 *
 *   board MCU BOOTLOADER.hex
 *
 * Prints the terminal's name, then the speed that the flasher chose. The bootloader's time
 * advances only while it has something to answer, so a slow computer cannot make it give up.
 * Once the flasher closes the port, the flashed program runs, until standard input closes. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <termios.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { HERTZ = 16000000, START_UP_CYCLES = 7000000, QUIET_CYCLES = HERTZ / 100 };

static avr_t *avr;
static avr_uart_t *uart;
static int line;
static avr_cycle_count_t last_byte;

static void on_output(avr_irq_t *irq, uint32_t value, void *unused) {
  (void)irq, (void)unused;
  const uint8_t byte = (uint8_t)value;
  last_byte = avr->cycle;
  if (write(line, &byte, 1) != 1) exit(1);
}

static void no_log(avr_t *core, const int level, const char *format, va_list arguments) {
  (void)core, (void)level, (void)format, (void)arguments;
}

static void no_sleep(avr_t *core, avr_cycle_count_t cycles) { (void)core, (void)cycles; }

static void step(void) {
  const int state = avr_run(avr);
  if (state == cpu_Done || state == cpu_Crashed) exit(1);
  uart->flags = 0; /* a reset brings back the echo and the sleeping */
}

static void run_until_quiet(void) {
  for (last_byte = avr->cycle; avr->cycle < last_byte + QUIET_CYCLES;) step();
}

static void pass_input(void) {
  uint8_t bytes[512];
  const ssize_t count = read(line, bytes, sizeof bytes);
  for (ssize_t i = 0; i < count; i++) {
    while (uart->input.read != uart->input.write || !avr_regbit_get(avr, uart->rxen)) step();
    avr_raise_irq(uart->io.irq + UART_IRQ_INPUT, bytes[i]);
  }
  while (uart->input.read != uart->input.write) step();
}

int main(int argc, char **argv) {
  const int report = dup(STDOUT_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  avr_global_logger_set(no_log);
  ihex_chunk_p chunks;
  const int chunk_count = argc == 3 ? read_ihex_chunks(argv[2], &chunks) : 0;
  if (chunk_count <= 0 || !(avr = avr_make_mcu_by_name(argv[1]))) return 2;
  avr_init(avr);
  avr->frequency = HERTZ;
  avr->sleep = no_sleep;
  /* Debian's Optiboot runs past the end of the flash. Its jumps are relative, so it can go lower. */
  avr_flashaddr_t bootloader = chunks[0].baseaddr;
  while (bootloader + chunks[0].size > avr->flashend + 1) bootloader -= 512;
  memcpy(avr->flash + bootloader, chunks[0].data, chunks[0].size);
  avr->pc = avr->reset_pc = bootloader;
  avr->codeend = avr->flashend;
  avr_regbit_set(avr, avr->reset_flags.extrf);
  for (avr_io_t *io = avr->io_port; io; io = io->next) {
    if (strcmp(io->kind, "uart") == 0 && ((avr_uart_t *)io)->name == '0') uart = (avr_uart_t *)io;
  }

  line = posix_openpt(O_RDWR | O_NOCTTY);
  if (line < 0 || grantpt(line) || unlockpt(line)) return 2;
  const int held = open(ptsname(line), O_RDWR | O_NOCTTY);
  struct termios settings;
  tcgetattr(held, &settings);
  cfmakeraw(&settings);
  tcsetattr(held, TCSANOW, &settings);
  const int closings = inotify_init();
  inotify_add_watch(closings, ptsname(line), IN_CLOSE);
  avr_irq_register_notify(uart->io.irq + UART_IRQ_OUTPUT, on_output, NULL);
  while (avr->cycle < START_UP_CYCLES) step();
  dprintf(report, "%s\n", ptsname(line));

  struct pollfd events[] = {{STDIN_FILENO, POLLIN, 0}, {line, POLLIN, 0}, {closings, POLLIN, 0}};
  for (bool first = true; poll(events, 3, -1) > 0 && !events[2].revents; first = false) {
    if (events[0].revents) return 0;
    tcgetattr(held, &settings);
    const speed_t speed = cfgetospeed(&settings);
    if (first) dprintf(report, "%d\n", speed == B115200 ? 115200 : speed == B57600 ? 57600 : 0);
    pass_input();
    run_until_quiet();
  }
  while (avr->pc >= bootloader) step();
  run_until_quiet(); /* the program takes the UART over */
  while (poll(events, 2, 10) >= 0 && !events[0].revents) {
    if (events[1].revents) pass_input();
    run_until_quiet();
  }
  return 0;
}
