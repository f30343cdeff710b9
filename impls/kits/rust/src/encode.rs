//! The one encoding of states, messages and reads: serde's data model as tagged bytes, without loss.
//! The entries of hash tables are sorted, so that equal values have equal bytes in every process.

use serde::de::value::Error;
use serde::ser::{self, Serialize};
use std::ops::Range;

pub(crate) mod tag {
    pub const UNIT: u8 = 0;
    pub const NONE: u8 = 1;
    pub const SOME: u8 = 2;
    pub const FALSE: u8 = 3;
    pub const TRUE: u8 = 4;
    pub const NATURAL: u8 = 5;
    /// Followed by the number's complement, which is not negative.
    pub const NEGATIVE: u8 = 6;
    pub const F32: u8 = 7;
    pub const F64: u8 = 8;
    pub const TEXT: u8 = 9;
    pub const BYTES: u8 = 10;
    pub const SEQ: u8 = 11;
    pub const MAP: u8 = 12;
    pub const END: u8 = 13;
}

type Done = Result<(), Error>;

#[derive(Default)]
pub(crate) struct Encoder {
    pub bytes: Vec<u8>,
    /// Where the entries of the hash tables that are still open lie in `bytes`.
    entries: Vec<Range<usize>>,
}

/// Whether `C` is a hash table, or an iterator over one. Any other order may be state, as an `IndexMap`'s is.
#[inline]
fn is_hash_table<C>() -> bool {
    let name = std::any::type_name::<C>();
    let name = name.strip_prefix('&').unwrap_or(name);
    name.starts_with("std::collections::hash::") || name.starts_with("hashbrown::")
}

impl Encoder {
    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
    }

    #[inline]
    pub fn put<T: Serialize + ?Sized>(&mut self, value: &T) -> Done {
        value.serialize(self)
    }

    #[inline]
    fn tag(&mut self, tag: u8) -> Done {
        self.bytes.push(tag);
        Ok(())
    }

    #[inline]
    fn number(&mut self, tag: u8, number: u128) -> Done {
        if number < 0x80 {
            self.bytes.extend_from_slice(&[tag, number as u8]);
        } else {
            self.long_number(tag, number);
        }
        Ok(())
    }

    /// Seven bits a byte, lowest first. The high bit says that more follow.
    fn long_number(&mut self, tag: u8, mut number: u128) {
        self.bytes.push(tag);
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    #[inline]
    fn sized(&mut self, tag: u8, bytes: &[u8]) -> Done {
        self.number(tag, bytes.len() as u128)?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    fn open(&mut self, tag: u8) -> Result<&mut Self, Error> {
        self.tag(tag)?;
        Ok(self)
    }

    /// A variant with data is a map of one entry, as in JSON.
    #[inline]
    fn open_variant(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.open(tag::MAP)?.put(name)?;
        Ok(self)
    }

    #[inline]
    fn collect<C: IntoIterator>(
        &mut self,
        tag: u8,
        items: C,
        put: impl Fn(&mut Self, C::Item) -> Done,
    ) -> Done {
        self.tag(tag)?;
        let first = self.entries.len();
        for item in items {
            let start = self.bytes.len();
            put(self, item)?;
            if is_hash_table::<C>() {
                self.entries.push(start..self.bytes.len());
            }
        }
        if self.entries.len() > first + 1 {
            self.sort_entries(first);
        }
        self.entries.truncate(first);
        self.tag(tag::END)
    }

    fn sort_entries(&mut self, first: usize) {
        let Self { bytes, entries } = self;
        let unsorted = entries[first].start..bytes.len();
        entries[first..].sort_unstable_by_key(|entry| &bytes[entry.clone()]);
        for entry in entries.drain(first..) {
            bytes.extend_from_within(entry);
        }
        bytes.drain(unsorted);
    }
}

/// Collects what `Hash` writes. The session hashes it, to 128 bits.
impl std::hash::Hasher for Encoder {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.bytes)
    }
}

macro_rules! integers {
    ($($method:ident($type:ty)),*) => {$(
        #[inline]
        fn $method(self, number: $type) -> Done {
            match u128::try_from(number) {
                Ok(natural) => self.number(tag::NATURAL, natural),
                Err(_) => self.number(tag::NEGATIVE, !number as u128),
            }
        }
    )*};
}

impl ser::Serializer for &mut Encoder {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    integers!(
        serialize_u8(u8),
        serialize_u16(u16),
        serialize_u32(u32),
        serialize_u64(u64),
        serialize_u128(u128)
    );
    integers!(
        serialize_i8(i8),
        serialize_i16(i16),
        serialize_i32(i32),
        serialize_i64(i64),
        serialize_i128(i128)
    );

    #[inline]
    fn serialize_bool(self, value: bool) -> Done {
        self.tag(if value { tag::TRUE } else { tag::FALSE })
    }

    fn serialize_f32(self, value: f32) -> Done {
        self.number(tag::F32, value.to_bits().into())
    }

    fn serialize_f64(self, value: f64) -> Done {
        self.number(tag::F64, value.to_bits().into())
    }

    #[inline]
    fn serialize_char(self, value: char) -> Done {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Done {
        self.sized(tag::TEXT, value.as_bytes())
    }

    fn serialize_bytes(self, value: &[u8]) -> Done {
        self.sized(tag::BYTES, value)
    }

    #[inline]
    fn serialize_none(self) -> Done {
        self.tag(tag::NONE)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        self.open(tag::SOME)?.put(value)
    }

    #[inline]
    fn serialize_unit(self) -> Done {
        self.tag(tag::UNIT)
    }

    fn serialize_unit_struct(self, _: &str) -> Done {
        self.tag(tag::UNIT)
    }

    #[inline]
    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Done {
        self.put(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Done {
        self.put(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Done {
        self.open_variant(variant)?.put(value)?;
        self.tag(tag::END)
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Self, Error> {
        self.open(tag::SEQ)
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Self, Error> {
        self.open(tag::SEQ)
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self, Error> {
        self.open(tag::SEQ)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &str, _: usize) -> Result<Self, Error> {
        self.open_variant(variant)?.open(tag::SEQ)
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Result<Self, Error> {
        self.open(tag::MAP)
    }

    #[inline]
    fn serialize_struct(self, _: &str, _: usize) -> Result<Self, Error> {
        self.open(tag::MAP)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &str, _: usize) -> Result<Self, Error> {
        self.open_variant(variant)?.open(tag::MAP)
    }

    fn collect_seq<C: IntoIterator<Item: Serialize>>(self, items: C) -> Done {
        self.collect(tag::SEQ, items, |encoder, item| encoder.put(&item))
    }

    fn collect_map<K: Serialize, V: Serialize, C: IntoIterator<Item = (K, V)>>(self, entries: C) -> Done {
        self.collect(tag::MAP, entries, |encoder, (key, value)| {
            encoder.put(&key)?;
            encoder.put(&value)
        })
    }
}

/// Implements one of serde's traits for compound values, which closes `$depth` containers at its end.
macro_rules! compound {
    ($trait:ident, $depth:literal, $($method:ident($($name:ident)?)),*) => {
        impl ser::$trait for &mut Encoder {
            type Ok = ();
            type Error = Error;

            $(#[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Done {
                $(self.put($name)?;)?
                self.put(value)
            })*

            #[inline]
            fn end(self) -> Done {
                self.bytes.extend_from_slice(&[tag::END; $depth]);
                Ok(())
            }
        }
    };
}

compound!(SerializeSeq, 1, serialize_element());
compound!(SerializeTuple, 1, serialize_element());
compound!(SerializeTupleStruct, 1, serialize_field());
compound!(SerializeTupleVariant, 2, serialize_field());
compound!(SerializeMap, 1, serialize_key(), serialize_value());
compound!(SerializeStruct, 1, serialize_field(name));
compound!(SerializeStructVariant, 2, serialize_field(name));
