//! Runs a micro:bit's ELF from its vector table, on Unicorn's processor and our own models of the
//! peripherals. An instruction takes one cycle, and a handler is never interrupted.

#![allow(dead_code, reason = "the benchmarks use only a part")]

mod chip;
mod i2c;
mod unicorn;

pub use chip::{Chip, World};
pub use i2c::Device;

use object::read::elf::{ElfFile32, ProgramHeader};
use object::{LittleEndian, Object};
use std::path::Path;
use unicorn::*;

const RAM: u32 = 0x2000_0000;
const PERIPHERALS: [(u32, usize); 3] = [
    (0x4000_0000, 0x2_0000),
    (0x5000_0000, 0x1000),
    (0xE000_E000, 0x1000),
];
const WFI: [u8; 2] = [0x30, 0xBF];

struct Machine {
    chip: Chip,
    flash: Vec<u8>,
    end: u64,
    in_handler: bool,
    sleeps: bool,
}

struct Window {
    machine: *mut Machine,
    base: u32,
}

// SAFETY, for the three hooks: their data outlives the engine, and `run` holds no reference to it
// while the engine runs.
extern "C" fn on_read(_: Handle, offset: u64, _: u32, data: Handle) -> u64 {
    let window = unsafe { &*data.cast::<Window>() };
    unsafe { &mut *window.machine }
        .chip
        .read(window.base + offset as u32)
        .into()
}

extern "C" fn on_write(engine: Handle, offset: u64, _: u32, value: u64, data: Handle) {
    let window = unsafe { &*data.cast::<Window>() };
    unsafe { &mut *window.machine }.chip.write(
        Cpu(engine),
        window.base + offset as u32,
        value as u32,
    );
}

extern "C" fn on_code(engine: Handle, address: u64, _: u32, data: Handle) {
    let machine = unsafe { &mut *data.cast::<Machine>() };
    let chip = &mut machine.chip;
    if chip.cycle >= chip.due {
        chip.advance(Cpu(engine));
    }
    let at = address as usize;
    machine.sleeps = machine.flash[at] == WFI[0] && machine.flash[at + 1] == WFI[1];
    let interrupted =
        chip.pending.is_some() && !machine.in_handler && Cpu(engine).get(PRIMASK) == 0;
    if machine.sleeps || interrupted || chip.cycle >= machine.end {
        unsafe { uc_emu_stop(engine) };
    } else {
        chip.cycle += 1;
        chip.instructions += u64::from(!machine.in_handler);
    }
}

/// The flash as a programmer would leave it, and the entry point.
fn load(elf: &Path, size: usize) -> (Vec<u8>, u32) {
    let bytes = std::fs::read(elf).unwrap();
    let file = ElfFile32::<LittleEndian>::parse(&*bytes).unwrap();
    let mut flash = vec![0xFF; size];
    for segment in file.elf_program_headers() {
        let data = segment.data(LittleEndian, &*bytes).unwrap();
        if !data.is_empty() {
            flash[segment.p_paddr(LittleEndian) as usize..][..data.len()].copy_from_slice(data);
        }
    }
    (flash, file.entry() as u32)
}

/// Runs for that much board time, and gives the chip with all that it has recorded.
pub fn run(board: &str, elf: &Path, world: World, milliseconds: u64) -> Chip {
    let (model, flash_size, ram_size) = match board {
        "microbit-v1" => (CORTEX_M0, 256 << 10, 16 << 10),
        _ => (CORTEX_M4, 512 << 10, 128 << 10),
    };
    let (flash, entry) = load(elf, flash_size);
    let vector =
        |index: u32| u32::from_le_bytes(*flash[4 * index as usize..].first_chunk().unwrap());
    assert_eq!(vector(1), entry);
    let handler_return = flash_size as u32 - 4;
    let chip = Chip::new(model == CORTEX_M4, world);
    let end = milliseconds * 1000 * chip.megahertz;
    let machine = Box::into_raw(Box::new(Machine {
        chip,
        flash: flash.clone(),
        end,
        in_handler: false,
        sleeps: false,
    }));
    let mut windows = PERIPHERALS.map(|(base, _)| Window { machine, base });

    // SAFETY: `machine` and `windows` live until the engine is closed.
    unsafe {
        let (mut engine, mut context) = (std::ptr::null_mut(), std::ptr::null_mut());
        check(uc_open(ARCH_ARM, MODE_THUMB, &mut engine));
        check(uc_ctl(engine, SET_CPU_MODEL, model));
        let cpu = Cpu(engine);
        check(uc_mem_map(engine, 0, flash_size, READ_EXECUTE));
        check(uc_mem_map(engine, RAM.into(), ram_size, READ_WRITE));
        cpu.write(0, &flash);
        cpu.write(RAM, &vec![0xA5; ram_size]);
        for (window, (base, size)) in windows.iter_mut().zip(PERIPHERALS) {
            let data = std::ptr::from_mut(window).cast();
            check(uc_mmio_map(
                engine,
                base.into(),
                size,
                on_read,
                data,
                on_write,
                data,
            ));
        }
        check(uc_hook_add(
            engine,
            &mut 0,
            HOOK_CODE,
            on_code,
            machine.cast(),
            1,
            0,
        ));
        check(uc_context_alloc(engine, &mut context));
        let resume = |from: u32| {
            let status = uc_emu_start(engine, (from | 1).into(), handler_return.into(), 0, 0);
            assert_eq!(status, 0, "a fault at {:#x}", cpu.get(PC));
        };

        cpu.set(SP, vector(0));
        let mut pc = entry;
        while (*machine).chip.cycle < end {
            resume(pc);
            pc = cpu.get(PC);
            if (*machine).sleeps {
                pc += 2;
                (*machine).chip.sleep(cpu, end);
            }
            while let Some(interrupt) = (*machine).chip.pending {
                if cpu.get(PRIMASK) != 0 || (*machine).chip.cycle >= end {
                    break;
                }
                (*machine).chip.acknowledge(interrupt);
                check(uc_context_save(engine, context));
                cpu.set(SP, (cpu.get(SP) - 32) & !7);
                cpu.set(LR, handler_return | 1);
                (*machine).in_handler = true;
                resume(vector(16 + interrupt));
                (*machine).in_handler = false;
                check(uc_context_restore(engine, context));
            }
        }
        check(uc_context_free(context));
        check(uc_close(engine));
        Box::from_raw(machine).chip
    }
}
