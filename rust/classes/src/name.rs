//! Interned strings.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::LazyLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

/// A class name, member name, descriptor or string constant. Equality is a pointer comparison; hash and order depend
/// on the text alone, so they are the same in every run.
///
/// A class is named as the JVM names it: `java/util/Map$Entry`, or `[I` and `[Ljava/lang/String;` for arrays.
#[derive(Clone, Copy)]
pub struct Name(&'static Entry);

struct Entry {
    text: &'static str,
    hash: u64,
}

static TABLE: LazyLock<DashMap<&'static str, Name, FxBuildHasher>> = LazyLock::new(DashMap::default);

/// A Java string may hold half of a surrogate pair and a Rust string may not. Each half is stored as a character of
/// the last private-use block; a real character of that block is stored as its two halves, so no two strings collide.
const ESCAPED_SURROGATES: u32 = 0x10_F800;
const SURROGATES: u32 = 0xD800;

/// The [`Name`] of a literal, interned once.
#[macro_export]
macro_rules! name {
    ($text:expr) => {{
        static NAME: ::std::sync::LazyLock<$crate::Name> = ::std::sync::LazyLock::new(|| $crate::Name::new($text));
        *NAME
    }};
}

impl Name {
    pub fn new(text: &str) -> Self {
        if let Some(known) = TABLE.get(text) {
            return *known;
        }
        let text: &'static str = Box::leak(text.into());
        *TABLE.entry(text).or_insert_with(|| Name(Box::leak(Box::new(Entry { text, hash: xxh3_64(text.as_bytes()) }))))
    }

    /// The Java string with these `char`s.
    pub fn from_utf16(units: &[u16]) -> Self {
        let escape = |unit: u16| char::from_u32(ESCAPED_SURROGATES + u32::from(unit) - SURROGATES);
        let mut text = String::with_capacity(units.len());
        for decoded in char::decode_utf16(units.iter().copied()) {
            match decoded {
                Ok(c) if u32::from(c) < ESCAPED_SURROGATES => text.push(c),
                Ok(c) => text.extend(c.encode_utf16(&mut [0; 2]).iter().filter_map(|&unit| escape(unit))),
                Err(half) => text.extend(escape(half.unpaired_surrogate())),
            }
        }
        Self::new(&text)
    }

    /// The `char`s of this Java string.
    pub fn utf16(self) -> Vec<u16> {
        let mut units = Vec::with_capacity(self.len());
        for c in self.chars() {
            match u32::from(c).checked_sub(ESCAPED_SURROGATES) {
                Some(offset) => units.push((SURROGATES + offset) as u16),
                None => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            }
        }
        units
    }

    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    pub fn stable_hash(self) -> u64 {
        self.0.hash
    }

    pub fn object() -> Self {
        name!("java/lang/Object")
    }

    pub fn string() -> Self {
        name!("java/lang/String")
    }

    pub fn class() -> Self {
        name!("java/lang/Class")
    }

    pub fn throwable() -> Self {
        name!("java/lang/Throwable")
    }

    pub fn is_array(self) -> bool {
        self.starts_with('[')
    }

    /// `java/util` for `java/util/List`; empty in the unnamed package.
    pub fn package(self) -> &'static str {
        self.as_str().rsplit_once('/').map_or("", |(package, _)| package)
    }

    /// The class as Java source writes it: `java.util.Map.Entry`, `int[]`. An anonymous class keeps its `$1`.
    pub fn java_name(self) -> String {
        if let Some(element) = crate::Type::Ref(self).element() {
            return format!("{element}[]");
        }
        let bytes = self.as_bytes();
        let separates_member = |at: usize| {
            at > 0
                && !matches!(bytes[at - 1], b'$' | b'/')
                && bytes.get(at + 1).is_some_and(|next| *next != b'$' && !next.is_ascii_digit())
        };
        self.char_indices()
            .map(|(at, c)| if c == '/' || (c == '$' && separates_member(at)) { '.' } else { c })
            .collect()
    }

    /// The last part of [`Self::java_name`]: `Entry`.
    pub fn simple_name(self) -> String {
        self.java_name().rsplit('.').next().unwrap_or_default().to_owned()
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.0.text
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.0.text == *other
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.0.text.cmp(other.0.text) }
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.text)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.text.fmt(f)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.text)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Text;
        impl serde::de::Visitor<'_> for Text {
            type Value = Name;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string")
            }

            fn visit_str<E>(self, text: &str) -> Result<Name, E> {
                Ok(Name::new(text))
            }
        }
        deserializer.deserialize_str(Text)
    }
}
