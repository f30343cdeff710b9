//! The checker's requests, parsed once and run many times.

use serde_json::Value;

/// An update to make. A field that its kind does not have is empty or 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Update {
    /// The kind, such as `add`, `increment` or `insert`, or the first word of one of [`updates`](crate::Type::updates).
    pub op: String,
    /// What a set adds or removes.
    pub element: String,
    /// The further words of one of [`updates`](crate::Type::updates).
    pub args: Vec<String>,
    /// The keys of a map, outermost first.
    pub path: Vec<String>,
    /// The letter to write or insert, which is different for each update.
    pub value: String,
    /// Where a list inserts or deletes, from 0.
    pub index: usize,
    /// An id that is unique in a history, such as `r2.1`.
    pub tag: String,
    /// A logical time from 1, for a library that wants a timestamp.
    pub time: u64,
    /// The replica that makes the update, from 0.
    pub replica: usize,
}

pub(crate) enum Request {
    New {
        replica: usize,
        replicas: usize,
    },
    Update(Box<Update>),
    Merge,
    Deliver(Vec<u8>),
    Read,
    Drop,
    Clone,
    Dump,
    Show,
    Export,
    Import(Vec<u8>),
    Flush,
    Restart,
    Join(Vec<u8>, Vec<u8>),
    /// Answered with this error.
    Invalid(String),
}

impl Request {
    pub fn parse(request: &Value) -> Self {
        Self::try_parse(request)
            .unwrap_or_else(|| Self::Invalid(format!("unknown or malformed request {request}")))
    }

    fn try_parse(request: &Value) -> Option<Self> {
        Some(match request["do"].as_str()? {
            "new" => {
                Self::New { replica: number(&request["replica"])?, replicas: number(&request["replicas"])? }
            }
            "update" => Self::Update(Box::new(parse_update(request)?)),
            "merge" => Self::Merge,
            "deliver" => Self::Deliver(from_hex(&request["message"])?),
            "read" => Self::Read,
            "drop" => Self::Drop,
            "clone" => Self::Clone,
            "dump" => Self::Dump,
            "show" => Self::Show,
            "export" => Self::Export,
            "import" => Self::Import(from_hex(&request["state"])?),
            "flush" => Self::Flush,
            "restart" => Self::Restart,
            "join" => Self::Join(from_hex(&request["messages"][0])?, from_hex(&request["messages"][1])?),
            _ => return None,
        })
    }
}

fn parse_update(request: &Value) -> Option<Update> {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let texts = |value: &Value| value.as_array().into_iter().flatten().map(text).collect();
    let tag = request["tag"].as_str()?;
    let (replica, _) = tag.strip_prefix('r')?.split_once('.')?;
    Some(Update {
        op: request["op"].as_str()?.into(),
        element: text(&request["element"]),
        args: texts(&request["args"]),
        path: texts(&request["path"]),
        value: text(&request["value"]),
        index: number(&request["index"]).unwrap_or(0),
        tag: tag.into(),
        time: request["time"].as_u64()?,
        replica: replica.parse::<usize>().ok()?.checked_sub(1)?,
    })
}

pub(crate) fn number(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// Messages and exported states travel as their encoding, in hexadecimal.
pub(crate) fn to_hex(bytes: &[u8]) -> String {
    let digit = |half: u8| char::from(b"0123456789abcdef"[usize::from(half)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

fn from_hex(text: &Value) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|digit| digit as u8);
    text.as_str()?
        .as_bytes()
        .chunks(2)
        .map(|pair| Some(digit(&pair[0])? << 4 | digit(pair.get(1)?)?))
        .collect()
}

/// Parses one line. The "calls" of a batch, which are nearly all that is ever sent, go to `calls`.
pub(crate) fn parse_line(line: &[u8], calls: &mut Vec<usize>) -> Result<Value, String> {
    let parse = |text: &[u8]| {
        serde_json::from_slice::<Value>(text).map_err(|cause| format!("a request is not JSON: {cause}"))
    };
    if let Some(head) = cut_calls(line, calls).filter(|head| head.starts_with(br#"{""#)) {
        return parse(&[head, b"}"].concat());
    }
    let request = parse(line)?;
    calls.clear();
    for call in request["calls"].as_array().into_iter().flatten() {
        calls.push(number(call).ok_or_else(|| format!("the calls of a batch hold {call}"))?);
    }
    Ok(request)
}

/// Reads the calls from the end of a line that is written as the checker writes it, and returns what precedes them.
fn cut_calls<'a>(line: &'a [u8], calls: &mut Vec<usize>) -> Option<&'a [u8]> {
    const MOST_DIGITS: u32 = 9;
    let line = line.strip_suffix(b"]}\n")?;
    let (mut number, mut unit) = (0, 1);
    let is_whole = |number: usize, unit| unit == 10 || number >= unit / 10 && number > 0; // no leading zero
    calls.clear();
    for (at, &byte) in line.iter().enumerate().rev() {
        match byte {
            b'0'..=b'9' if unit < 10usize.pow(MOST_DIGITS) => {
                number += usize::from(byte - b'0') * unit;
                unit *= 10;
            }
            b',' if is_whole(number, unit) => {
                calls.push(number);
                (number, unit) = (0, 1);
            }
            b'[' if is_whole(number, unit) => {
                calls.push(number);
                calls.reverse();
                return line[..at].strip_suffix(br#","calls":"#);
            }
            _ => break,
        }
    }
    None
}
