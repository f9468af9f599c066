//! Bearer keys. No type here can be printed with its secret, and no error holds one.

use std::fmt;

use anyhow::{Context, bail, ensure};
use subtle::ConstantTimeEq;

const LENGTHS: std::ops::RangeInclusive<usize> = 16..=256;

/// What a key may do.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Scope {
    /// Ask questions, and fetch labels and metrics.
    Read,
    /// That, and change, back up and restore.
    Admin,
}

impl fmt::Display for Scope {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Read { "read" } else { "admin" })
    }
}

/// A key, padded with zeros so that comparing takes the same time whatever its length.
type Secret = [u8; *LENGTHS.end()];

fn padded(key: &str) -> Option<Secret> {
    let is_plain = LENGTHS.contains(&key.len()) && key.bytes().all(|byte| byte.is_ascii_graphic() && byte != b',');
    is_plain.then(|| std::array::from_fn(|place| key.as_bytes().get(place).copied().unwrap_or(0)))
}

pub(super) struct Key {
    /// What the log calls it: its scope, and its position among those of that scope.
    pub name: String,
    pub scope: Scope,
    secret: Secret,
}

/// The keys that a server takes.
#[derive(Default)]
pub(crate) struct Keys(pub(super) Vec<Key>);

impl Keys {
    /// Adds the keys in `list`, separated by commas or spaces.
    pub fn add_list(&mut self, scope: Scope, list: &str) -> anyhow::Result<()> {
        list.split([',', ' ', '\n', '\r']).filter(|key| !key.is_empty()).try_for_each(|key| self.add(scope, key))
    }

    /// Adds the keys of a file, which has `read KEY` or `admin KEY` on each line, or a comment after `#`.
    pub fn add_file(&mut self, text: &str) -> anyhow::Result<()> {
        let before = self.0.len();
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let words = Vec::from_iter(line.split_whitespace().take_while(|word| !word.starts_with('#')));
            let added = match words[..] {
                [] => Ok(()),
                [scope, key] if scope.eq_ignore_ascii_case("read") => self.add(Scope::Read, key),
                [scope, key] if scope.eq_ignore_ascii_case("admin") => self.add(Scope::Admin, key),
                _ => bail!("line {number}: expected `read KEY` or `admin KEY`"),
            };
            added.with_context(|| format!("line {number}"))?;
        }
        ensure!(self.0.len() > before, "it holds no key");
        Ok(())
    }

    fn add(&mut self, scope: Scope, key: &str) -> anyhow::Result<()> {
        let rule = "a key has 16 to 256 ASCII characters, with no space or comma; `openssl rand -hex 24` makes one";
        let secret = padded(key).context(rule)?;
        ensure!(self.find(key).is_none(), "a key is given twice");
        let name = format!("{scope}-{}", 1 + self.0.iter().filter(|known| known.scope == scope).count());
        self.0.push(Key { name, scope, secret });
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The position of the `offered` key. Every key is compared in full, so the timing reveals nothing about them.
    pub(super) fn find(&self, offered: &str) -> Option<usize> {
        let offered = padded(offered)?;
        let matches = self.0.iter().map(|key| bool::from(key.secret.ct_eq(&offered)));
        matches.enumerate().fold(None, |found, (position, is_equal)| if is_equal { Some(position) } else { found })
    }
}
