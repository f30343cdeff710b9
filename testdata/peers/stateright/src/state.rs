//! The set, its ghost log and its oracle. A state is a flat run of bytes, so
//! that it is copied and hashed in one piece and never allocates.

use bytemuck::{Pod, Zeroable};
use std::array::from_fn;
use std::hash::{Hash, Hasher};

const fn number(text: &str) -> usize {
    match usize::from_str_radix(text, 10) {
        Ok(n) => n,
        Err(_) => panic!("R, N, STALE and MUTANT must be numbers"),
    }
}

// Fixed at compile time, as they are for SPIN and Rumur.
pub const R: usize = number(env!("R"));
pub const N: usize = number(env!("N"));
pub const STALE: bool = number(env!("STALE")) == 1;
const MUTANT: bool = number(env!("MUTANT")) == 1;

pub const ADD: u8 = 1;
pub const REMOVE: u8 = 2;
pub const REMOVE_WINS: u8 = 3;

type Vector = [u8; R];

fn join(x: Vector, y: Vector) -> Vector {
    from_fn(|r| x[r].max(y[r]))
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Replica {
    v: Vector,
    w: Vector,
    a: Vector,
    /// Ghost: the operations seen.
    seen: Vector,
}

impl Replica {
    pub fn lookup(&self) -> bool {
        self.a != [0; R]
    }

    pub fn merge(&self, other: &Self) -> Self {
        let w = join(self.w, other.w);
        let live = |x: &Self| if MUTANT || x.w == w { x.a } else { [0; R] };
        let (xa, ya) = (live(self), live(other));
        let survivor = |dot, rival, count| if dot == rival || dot > count { dot } else { 0 };
        Self {
            v: join(self.v, other.v),
            w,
            a: from_fn(|r| survivor(xa[r], ya[r], other.v[r]).max(survivor(ya[r], xa[r], self.v[r]))),
            seen: join(self.seen, other.seen),
        }
    }

    fn renamed(&self, order: &[usize; R]) -> Self {
        let pick = |x: &Vector| from_fn(|r| x[order[r]]);
        Self { v: pick(&self.v), w: pick(&self.w), a: pick(&self.a), seen: pick(&self.seen) }
    }
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Op {
    who: u8,
    kind: u8,
    /// The issuer right after the operation; only `seen` unless STALE.
    pub at: Replica,
}

impl Op {
    fn within(&self, clock: &Vector) -> bool {
        self.at.seen[self.who as usize] <= clock[self.who as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct State {
    pub replicas: [Replica; R],
    /// Ghost, sorted by replica and sequence number so that interleavings collapse.
    log: [Op; N],
    len: u8,
}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write(bytemuck::bytes_of(self));
    }
}

impl State {
    pub fn ops(&self) -> &[Op] {
        &self.log[..self.len as usize]
    }

    pub fn issue(&mut self, i: usize, kind: u8) {
        let slot = self.ops().partition_point(|op| op.who as usize <= i);
        let me = &mut self.replicas[i];
        me.seen[i] += 1;
        if kind == ADD {
            me.v[i] += 1;
            me.a[i] = me.v[i];
        } else {
            me.w[i] += u8::from(kind == REMOVE_WINS);
            me.a = [0; R];
        }
        let at = if STALE { *me } else { Replica { seen: me.seen, ..Replica::zeroed() } };
        self.log.copy_within(slot..self.len as usize, slot + 1);
        self.log[slot] = Op { who: i as u8, kind, at };
        self.len += 1;
    }

    fn oracle(&self, seen: &Vector) -> bool {
        let visible = || self.ops().iter().filter(|op| op.within(seen));
        visible().filter(|op| op.kind == ADD).any(|add| {
            visible().all(|op| match op.kind {
                REMOVE => !add.within(&op.at.seen),
                REMOVE_WINS => op.within(&add.at.seen),
                _ => true,
            })
        })
    }

    pub fn correct(&self) -> bool {
        self.replicas.iter().all(|x| x.lookup() == self.oracle(&x.seen))
    }

    /// Renames the replicas in the order of a signature that no renaming
    /// changes. A tie leaves a duplicate, which costs less than trying all R!.
    pub fn representative(&self) -> Self {
        let total = |x: &Vector| x.iter().map(|&n| u64::from(n)).sum::<u64>();
        let mut signature = self.replicas.map(|x| total(&x.seen));
        for op in self.ops() {
            let own = &mut signature[op.who as usize];
            *own = own.wrapping_mul(61).wrapping_add(4 * total(&op.at.seen) + u64::from(op.kind));
        }
        let weight = signature.map(|s| (s + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32);
        let keys: [u64; R] = from_fn(|i| {
            (0..R).fold(weight[i] << 24, |key, j| {
                let knows = u64::from(self.replicas[i].seen[j]);
                let known = u64::from(self.replicas[j].seen[i]);
                key + weight[j] * (16 * knows + known)
            })
        });
        let mut order: [usize; R] = from_fn(|i| i);
        order.sort_unstable_by_key(|&i| keys[i]);
        if order == from_fn(|i| i) {
            *self
        } else {
            self.renamed(&order)
        }
    }

    fn renamed(&self, order: &[usize; R]) -> Self {
        let mut out = Self::zeroed();
        for (new, &old) in order.iter().enumerate() {
            out.replicas[new] = self.replicas[old].renamed(order);
            for op in self.ops().iter().filter(|op| op.who as usize == old) {
                out.log[out.len as usize] = Op { who: new as u8, kind: op.kind, at: op.at.renamed(order) };
                out.len += 1;
            }
        }
        out
    }
}
