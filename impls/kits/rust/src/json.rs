//! Encoded values as JSON: reads for the checker to compare, and states for people.

use crate::decode::{Decoder, Token};
use crate::encode::tag;
use serde::de::value::Error;
use serde_json::json;

#[derive(Default)]
pub(crate) struct Printer {
    /// The first part that JSON cannot carry. It is printed as in Rust, which will do for people.
    pub inexpressible: Option<String>,
}

impl Printer {
    /// Prints the next value.
    pub fn print(&mut self, from: &mut Decoder) -> Result<String, Error> {
        Ok(match from.token()? {
            Token::Unit | Token::None => "null".into(),
            Token::Some => match self.print(from)? {
                inner if inner == "null" => self.as_in_rust("Some(null)".into()), // not to be taken for None
                inner => inner,
            },
            Token::Bool(value) => value.to_string(),
            Token::Natural(number) => number.to_string(),
            Token::Negative(number) => number.to_string(),
            Token::F32(number) => self.float(number.is_finite(), format!("{number:?}")),
            Token::F64(number) => self.float(number.is_finite(), format!("{number:?}")),
            Token::Text(text) => json!(text).to_string(),
            Token::Bytes(bytes) => json!(bytes).to_string(),
            Token::Seq => format!("[{}]", self.items(from, Self::print)?),
            Token::Map => format!("{{{}}}", self.items(from, Self::entry)?),
        })
    }

    fn float(&mut self, finite: bool, text: String) -> String {
        if finite {
            return text;
        }
        self.as_in_rust(text)
    }

    fn as_in_rust(&mut self, text: String) -> String {
        self.inexpressible.get_or_insert_with(|| text.clone());
        text
    }

    fn items(
        &mut self,
        from: &mut Decoder,
        print: fn(&mut Self, &mut Decoder) -> Result<String, Error>,
    ) -> Result<String, Error> {
        let mut items = vec![];
        while !from.skip(tag::END) {
            items.push(print(self, from)?);
        }
        Ok(items.join(","))
    }

    /// A key that is not plainly a string is named by its JSON, so that `None` and `Some("null")` stay apart.
    fn entry(&mut self, from: &mut Decoder) -> Result<String, Error> {
        let is_text = from.0.starts_with(&[tag::TEXT]);
        let key = self.print(from)?;
        let key = if is_text { key } else { json!(key).to_string() };
        Ok(format!("{key}:{}", self.print(from)?))
    }
}
