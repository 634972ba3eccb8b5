//! Abstract blocks. A site stands for all that one instruction allocates, for one object of
//! the snapshot, or for the many objects of one origin.

use super::values::SiteId;
use crate::ir::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

index_type!(CellId, "cell");

/// An origin with more objects of one shape gets one site for them all.
const MAX_SEPARATE_OBJECTS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Block,
    Closure(FuncId),
    /// A closure that has been given some of its arguments.
    Partial {
        closure: SiteId,
        given: usize,
    },
    /// A string or a boxed integer.
    Opaque,
    /// The stand-in for a recursive value. What it is patched with travels beside it.
    Dummy,
}

#[derive(Clone, Debug, Default)]
pub struct Field {
    pub cell: Option<CellId>,
    pub read: bool,
    pub written: bool,
}

#[derive(Clone, Debug)]
pub struct Site {
    pub kind: Kind,
    /// Empty if any tag is possible.
    pub tags: SmallVec<[u8; 2]>,
    pub length: Option<usize>,
    /// The objects of the snapshot that it stands for; none if it is allocated at run time.
    pub members: Vec<ObjectId>,
    pub fields: FxHashMap<u32, Field>,
    /// What is stored at unknown indices.
    pub anywhere: CellId,
    /// What any field can hold. It gains the members' fields once `read_anywhere` is set.
    pub everything: CellId,
    pub read_anywhere: bool,
    pub written_anywhere: bool,
    /// Whether anything in it changes, so that it must live in RAM.
    pub written: bool,
    /// Whether `==` may tell it from a copy.
    pub compared: bool,
    pub transient: bool,
    pub escaped: bool,
    pub inspected: bool,
}

impl Site {
    pub fn may_have_tag(&self, tag: u8) -> bool {
        self.kind != Kind::Dummy && (self.tags.is_empty() || self.tags.contains(&tag))
    }

    pub fn is_read(&self, index: u32) -> bool {
        self.read_anywhere || self.fields.get(&index).is_some_and(|field| field.read)
    }

    pub fn is_written(&self, index: u32) -> bool {
        self.written_anywhere || self.fields.get(&index).is_some_and(|field| field.written)
    }

    pub fn unique(&self) -> Option<ObjectId> {
        match self.members[..] {
            [object] if !self.transient => Some(object),
            _ => None,
        }
    }
}

/// The objects that share a site, by group, and the group of each.
#[derive(Default)]
pub struct Groups {
    pub members: Vec<Vec<ObjectId>>,
    pub of: FxHashMap<ObjectId, usize>,
}

impl Groups {
    pub fn new(program: &Program) -> Self {
        let mut numbers = FxHashMap::default();
        let mut groups: Vec<Vec<ObjectId>> = Vec::new();
        for id in program.store.reachable(program.constants()) {
            let Object { data, origin, .. } = &program.store[id];
            let function = if let Data::Closure { function, .. } = data {
                Some(*function)
            } else {
                None
            };
            if *origin != Origin::Unique {
                let number = *numbers
                    .entry((*origin, data.tag(), data.values().len(), function))
                    .or_insert(groups.len());
                groups.resize(groups.len().max(number + 1), Vec::new());
                groups[number].push(id);
            }
        }
        groups.retain(|group| group.len() > MAX_SEPARATE_OBJECTS);
        let of = groups
            .iter()
            .enumerate()
            .flat_map(|(number, group)| group.iter().map(move |&id| (id, number)))
            .collect();
        Self {
            members: groups,
            of,
        }
    }
}
