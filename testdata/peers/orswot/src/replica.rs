//! One replica at one moment: the crate's own set, and what the model knows of it.

use crdts::{CmRDT, CvRDT, Orswot};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The most replicas, and the most elements.
pub const MOST: usize = 8;

/// How many of each replica's updates have been seen.
pub type View = [u8; MOST];

/// It never changes, so states share it, and it is read and hashed only once.
pub struct Replica {
    set: Orswot<u8, u8>,
    pub view: View,
    /// A bit for each element that the set lists.
    pub elements: u8,
    /// Stands for the set and the view. The set's parked removes are private, and stay empty under merges alone.
    pub digest: u64,
}

impl Replica {
    pub fn empty() -> Self {
        Self::of(Orswot::new(), [0; MOST])
    }

    fn of(set: Orswot<u8, u8>, view: View) -> Self {
        // A clock fits one word, like a view. Entries come in any order, so each has a place of its own.
        let packed = |clock: &crdts::VClock<u8>| {
            clock.dots.iter().fold(0, |word, (actor, count)| word | count << (8 * actor))
        };
        let (mut elements, mut clock, mut dots) = (0u8, None, [0; MOST]);
        for entry in set.iter() {
            elements |= 1 << entry.val;
            dots[usize::from(*entry.val)] = packed(&entry.rm_clock);
            clock = Some(entry.add_clock);
        }
        let mut hasher = DefaultHasher::new();
        let used = (u8::BITS - elements.leading_zeros()) as usize;
        (view, packed(&clock.unwrap_or_else(|| set.clock())), elements, &dots[..used]).hash(&mut hasher);
        Self { set, view, elements, digest: hasher.finish() }
    }

    pub fn after_update(&self, at: usize, actor: u8, element: u8, adds: bool) -> Self {
        let (mut set, mut view) = (self.set.clone(), self.view);
        let context = set.contains(&element);
        set.apply(match adds {
            true => set.add(element, context.derive_add_ctx(actor)),
            false => set.rm(element, context.derive_rm_ctx()),
        });
        view[at] += 1;
        Self::of(set, view)
    }

    /// Most merges change nothing, and comparing is cheaper than hashing.
    pub fn after_merge(&self, source: &Self) -> Option<Self> {
        let mut set = self.set.clone();
        set.merge(source.set.clone());
        let view = std::array::from_fn(|r| self.view[r].max(source.view[r]));
        (view != self.view || set != self.set).then(|| Self::of(set, view))
    }
}

impl Hash for Replica {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.digest);
    }
}

impl PartialEq for Replica {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}
