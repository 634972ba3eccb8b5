//! What a primitive sees of the program while it runs at build time.

use super::Raise;
use crate::WordSize;
use crate::ir::{Data, ModuleId, Origin, Store, Value};

/// Why a primitive returned no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    Raise(Raise),
    /// Leave this call to the firmware. Evaluation is replayed up to an earlier point, so
    /// whatever the primitive has already changed is forgotten.
    Stop,
}

pub type Outcome<T> = Result<T, Interrupt>;

pub struct Context<'a> {
    pub word_size: WordSize,
    pub store: &'a mut Store,
    pub origin: Origin,
    pub module: ModuleId,
    pub fuel: &'a mut u64,
    /// The next identity of an object or exception. The firmware goes on counting from
    /// where evaluation stopped, which C has as `OM_FIRST_OBJECT_ID`.
    pub next_id: &'a mut i64,
}

impl Context<'_> {
    /// Charges work before it is done, so that no call outgrows the fuel in time or memory.
    pub fn burn(&mut self, steps: u64) -> Outcome<()> {
        *self.fuel = self.fuel.checked_sub(steps).ok_or(Interrupt::Stop)?;
        Ok(())
    }

    pub fn allocate(&mut self, data: Data) -> Value {
        Value::Object(self.store.add(data, self.origin, self.module))
    }

    pub fn data(&self, value: Value) -> Outcome<&Data> {
        match value {
            Value::Object(id) => Ok(&self.store[id].data),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn data_mut(&mut self, value: Value) -> Outcome<&mut Data> {
        match value {
            Value::Object(id) => Ok(&mut self.store[id].data),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn int(&self, value: Value) -> Outcome<i64> {
        match value {
            Value::Int(number) => Ok(number),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn make_int(&self, number: i64) -> Value {
        Value::Int(self.word_size.wrap(number))
    }

    pub fn float(&self, value: Value) -> Outcome<f64> {
        match value {
            Value::Float(bits) => Ok(f64::from_bits(bits)),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn make_float(&self, number: f64) -> Value {
        Value::Float(self.word_size.round_float(number).to_bits())
    }

    pub fn string(&self, value: Value) -> Outcome<&[u8]> {
        match self.data(value)? {
            Data::String(bytes) => Ok(bytes),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn string_mut(&mut self, value: Value) -> Outcome<&mut [u8]> {
        match self.data_mut(value)? {
            Data::String(bytes) => Ok(bytes),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn fields(&self, value: Value) -> Outcome<&[Value]> {
        match self.data(value)? {
            Data::Block { fields, .. } => Ok(fields),
            _ => Err(Interrupt::Stop),
        }
    }

    pub fn fields_mut(&mut self, value: Value) -> Outcome<&mut [Value]> {
        match self.data_mut(value)? {
            Data::Block { fields, .. } => Ok(fields),
            _ => Err(Interrupt::Stop),
        }
    }
}
