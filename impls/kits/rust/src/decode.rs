//! Reads what [`crate::encode`] writes.

use crate::encode::tag;
use serde::de::value::{BorrowedStrDeserializer, Error, MapAccessDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, Visitor};

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    T::deserialize(&mut Decoder(bytes))
        .map_err(|cause| Error::custom(format!("cannot decode {}: {cause}", std::any::type_name::<T>())))
}

pub(crate) enum Token<'a> {
    Unit,
    None,
    Some,
    Bool(bool),
    Natural(u128),
    Negative(i128),
    F32(f32),
    F64(f64),
    Text(&'a str),
    Bytes(&'a [u8]),
    Seq,
    Map,
}

/// Holds the bytes that are left.
pub(crate) struct Decoder<'a>(pub &'a [u8]);

fn malformed() -> Error {
    Error::custom("this kit did not encode it")
}

impl<'a> Decoder<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Error> {
        let taken;
        (taken, self.0) = self.0.split_at_checked(count).ok_or_else(malformed)?;
        Ok(taken)
    }

    fn number(&mut self) -> Result<u128, Error> {
        let mut number = 0;
        for shift in (0..u128::BITS).step_by(7) {
            let byte = self.take(1)?[0];
            number |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(malformed())
    }

    fn sized(&mut self) -> Result<&'a [u8], Error> {
        let count = self.number()?;
        self.take(count as usize)
    }

    pub fn token(&mut self) -> Result<Token<'a>, Error> {
        Ok(match self.take(1)?[0] {
            tag::UNIT => Token::Unit,
            tag::NONE => Token::None,
            tag::SOME => Token::Some,
            tag::FALSE => Token::Bool(false),
            tag::TRUE => Token::Bool(true),
            tag::NATURAL => Token::Natural(self.number()?),
            tag::NEGATIVE => Token::Negative(!self.number()? as i128),
            tag::F32 => Token::F32(f32::from_bits(self.number()? as u32)),
            tag::F64 => Token::F64(f64::from_bits(self.number()? as u64)),
            tag::TEXT => Token::Text(std::str::from_utf8(self.sized()?).map_err(|_| malformed())?),
            tag::BYTES => Token::Bytes(self.sized()?),
            tag::SEQ => Token::Seq,
            tag::MAP => Token::Map,
            _ => return Err(malformed()),
        })
    }

    /// Passes over `tag` if it comes next.
    pub fn skip(&mut self, tag: u8) -> bool {
        self.0.strip_prefix(&[tag]).map(|rest| self.0 = rest).is_some()
    }

    fn close<T>(&mut self, container: T) -> Result<T, Error> {
        self.skip(tag::END)
            .then_some(container)
            .ok_or_else(|| Error::custom("it has more items than were read"))
    }

    fn item<T: DeserializeSeed<'a>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        if self.0.starts_with(&[tag::END]) {
            return Ok(None);
        }
        seed.deserialize(self).map(Some)
    }
}

impl<'a> de::Deserializer<'a> for &mut Decoder<'a> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.token()? {
            Token::Unit => visitor.visit_unit(),
            Token::None => visitor.visit_none(),
            Token::Some => visitor.visit_some(self),
            Token::Bool(value) => visitor.visit_bool(value),
            Token::Natural(wide) => match wide.try_into() {
                Ok(number) => visitor.visit_u64(number),
                Err(_) => visitor.visit_u128(wide),
            },
            Token::Negative(wide) => match wide.try_into() {
                Ok(number) => visitor.visit_i64(number),
                Err(_) => visitor.visit_i128(wide),
            },
            Token::F32(number) => visitor.visit_f32(number),
            Token::F64(number) => visitor.visit_f64(number),
            Token::Text(text) => visitor.visit_borrowed_str(text),
            Token::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            Token::Seq => visitor.visit_seq(&mut *self).and_then(|items| self.close(items)),
            Token::Map => visitor.visit_map(&mut *self).and_then(|entries| self.close(entries)),
        }
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            [tag::NONE | tag::SOME | tag::UNIT, ..] => self.deserialize_any(visitor),
            _ => visitor.visit_some(self), // a hand-written Serialize may leave the Some out
        }
    }

    /// Most formats let what was written as bytes be read as a `Vec<u8>`, and hand-written types rely on it.
    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.skip(tag::BYTES) {
            return SeqDeserializer::new(self.sized()?.iter().copied()).deserialize_any(visitor);
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        match self.token()? {
            Token::Text(variant) => visitor.visit_enum(BorrowedStrDeserializer::new(variant)),
            Token::Map => {
                visitor.visit_enum(MapAccessDeserializer::new(&mut *self)).and_then(|v| self.close(v))
            }
            _ => Err(Error::custom("it is no enum")),
        }
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'a>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'a> de::SeqAccess<'a> for Decoder<'a> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'a>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        self.item(seed)
    }
}

impl<'a> de::MapAccess<'a> for Decoder<'a> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'a>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        self.item(seed)
    }

    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, Error> {
        seed.deserialize(self)
    }
}
