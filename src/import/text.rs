//! Compression, encodings and line ends, so that every format's reader sees plain text.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Code, Error};

/// The most bytes that a file may hold once it is unpacked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MaxUnpacked(pub u64);

impl Default for MaxUnpacked {
    fn default() -> Self {
        Self(2 << 30)
    }
}

impl MaxUnpacked {
    pub(super) fn passed(self) -> Error {
        Error::new(Code::TooLarge, format!("the file unpacks to more than {}", bytesize::ByteSize(self.0)))
            .with_limit("max_unpacked")
    }
}

/// The most memory that an xz file may ask for; `xz -9` needs 65 MiB.
const MAX_XZ_KIB: u32 = 512 * 1024;

/// `bytes` without their compression, and its name.
pub(super) fn unpack(bytes: &[u8], most: MaxUnpacked) -> Result<(Cow<'_, [u8]>, Option<&'static str>), Error> {
    let (name, reader): (_, io::Result<Box<dyn Read>>) = match bytes {
        [0x1f, 0x8b, ..] => ("gzip", Ok(Box::new(flate2::read::MultiGzDecoder::new(bytes)))),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("xz", Ok(Box::new(lzma_rust2::XzReader::new_mem_limit(bytes, true, MAX_XZ_KIB))))
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => {
            ("bzip2", Ok(Box::new(bzip2::read::MultiBzDecoder::new(bytes))))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("zstd", zstd::Decoder::with_buffer(bytes).map(|reader| Box::new(reader) as _))
        }
        _ => return Ok((bytes.into(), None)),
    };
    let mut unpacked = Vec::new();
    match reader.and_then(|reader| reader.take(most.0.saturating_add(1)).read_to_end(&mut unpacked)) {
        Err(error) => Err(Error::bad_graph(format!("the {name} data is damaged or cut off: {error}"))),
        Ok(length) if length as u64 > most.0 => Err(most.passed()),
        Ok(_) => Ok((unpacked.into(), Some(name))),
    }
}

/// The text in `bytes`, with `\n` for each line end, and its encoding's name.
pub(super) fn decode<'a>(bytes: &'a [u8], warnings: &mut Vec<String>) -> Result<(Cow<'a, str>, &'static str), Error> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes).or_else(|| declared(bytes))?, 0)));
    let (mut encoding, mark_length) = marked.unwrap_or((UTF_8, 0));
    let (mut text, is_broken) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    if text.contains('\0') {
        let is_old_workbook = bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]);
        return Err(Error::bad_graph(match is_old_workbook {
            true => "the file is an .xls workbook, or one with a password; save it as a plain .xlsx",
            false => "the file has a NUL byte, so it is not text; nor is it an .xlsx workbook or an OpenStreetMap PBF",
        }));
    }
    if is_broken {
        let line = text.split('\u{fffd}').next().unwrap_or_default().split('\n').count();
        // Text that is UTF-8 in other places is damaged, not in another encoding.
        if marked.is_some() || text.chars().any(|character| !character.is_ascii() && character != '\u{fffd}') {
            return Err(Error::bad_graph(format!(
                "line {line}: the text is not valid {}; save it as UTF-8",
                encoding.name()
            )));
        }
        warnings.push(format!("line {line} is not UTF-8, so the file was read as Windows-1252"));
        (text, encoding) = (WINDOWS_1252.decode_without_bom_handling(bytes).0, WINDOWS_1252);
    }
    // DOS programs end a file with Ctrl-Z.
    if text.starts_with('\u{feff}') || text.ends_with('\u{1a}') {
        text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned().into();
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    Ok((text, encoding.name()))
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding that an XML declaration names. One that can be read as ASCII is not UTF-16.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).map(Encoding::output_encoding)
}

/// The words of `line`. Double quotes make one word of several, and are not part of it.
pub(super) fn words(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let rest = Some(line.trim_start()).filter(|rest| !rest.is_empty())?;
        let (word, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        line = after;
        Some(word)
    })
}
