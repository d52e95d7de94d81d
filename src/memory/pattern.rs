//! Turns a key name into a path in the prefix tree, with each ID folded to `*`.
//!
//! Each step of a path is a length and a label. The label starts with the separator before it.
//!
//! ```text
//! user:123:cart  =  | 4 | user | 2 | :* | 5 | :cart |
//! ```

pub(crate) const MAX_DEPTH: u8 = 16;
pub(crate) const MAX_SEPARATOR: usize = 16;
/// A longer segment of a name counts as an ID.
const MAX_WORD_LEN: usize = 64;

const DIGIT: u8 = 1;
const HEX_LETTER: u8 = 2;
const OTHER_LETTER: u8 = 4;
const NON_ASCII: u8 = 8;
/// A control character, or the `@` of an email address.
const NEVER_IN_WORDS: u8 = 16;
const PUNCTUATION: u8 = 32;
const STARTS_SEPARATOR: u8 = 64;

/// How key names are split into segments and folded.
pub(crate) struct Folding {
    /// The separators, longest first.
    separators: Vec<Vec<u8>>,
    depth: u8,
    /// The class bits of each byte value.
    classes: [u8; 256],
}

impl Folding {
    /// Each separator must have 1 to [`MAX_SEPARATOR`] bytes.
    pub(crate) fn new(separators: &[String], depth: u8) -> Folding {
        let mut separators: Vec<Vec<u8>> = separators.iter().map(|text| text.clone().into_bytes()).collect();
        separators.sort_by_key(|separator| std::cmp::Reverse(separator.len()));
        let mut classes = std::array::from_fn(|byte| match byte as u8 {
            b'0'..=b'9' => DIGIT,
            b'a'..=b'f' | b'A'..=b'F' => HEX_LETTER,
            b'g'..=b'z' | b'G'..=b'Z' => OTHER_LETTER,
            0..0x20 | 0x7f | b'@' => NEVER_IN_WORDS,
            0x80.. => NON_ASCII,
            b'{' | b'}' => 0,
            _ => PUNCTUATION,
        });
        separators.iter().for_each(|separator| classes[usize::from(separator[0])] |= STARTS_SEPARATOR);
        Folding { separators, depth, classes }
    }

    #[inline]
    pub(super) fn push_path(&self, mut name: &[u8], path: &mut Vec<u8>) {
        let mut before: &[u8] = &[];
        for _ in 0..self.depth {
            let start = path.len();
            let (segment, classes, after) = self.first_segment(name);
            path.push(0);
            before.iter().for_each(|&byte| path.push(byte));
            push_folded(segment, classes, path);
            path[start] = (path.len() - start - 1) as u8;
            let Some(separator) = after else { return };
            before = separator;
            name = &name[segment.len() + separator.len()..];
        }
    }

    /// Returns the first segment of `name`, the classes of its bytes, and the separator after it.
    #[inline(always)]
    fn first_segment<'a>(&self, name: &'a [u8]) -> (&'a [u8], u8, Option<&[u8]>) {
        let mut classes = 0;
        for (at, &byte) in name.iter().enumerate() {
            let class = self.classes[usize::from(byte)];
            if class & STARTS_SEPARATOR != 0 {
                let is_here = |text: &&Vec<u8>| text[0] == byte && (text.len() == 1 || name[at..].starts_with(text));
                if let Some(separator) = self.separators.iter().find(is_here) {
                    return (&name[..at], classes, Some(separator));
                }
            }
            classes |= class;
        }
        (name, classes, None)
    }
}

/// Returns the labels of a path.
pub(super) fn labels(mut path: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (&length, rest) = path.split_first()?;
        let (label, rest) = rest.split_at(length.into());
        path = rest;
        Some(label)
    })
}

#[inline(always)]
fn push_folded(segment: &[u8], classes: u8, out: &mut Vec<u8>) {
    if is_id(segment, classes) {
        // Keep the braces of a hash tag.
        out.extend(segment.first().filter(|&&byte| byte == b'{'));
        out.push(b'*');
        out.extend(segment.last().filter(|&&byte| byte == b'}'));
    } else if classes & DIGIT == 0 {
        out.extend_from_slice(segment);
    } else {
        // A short number is part of a word, as in `v2` or `base64`.
        for group in segment.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            out.extend_from_slice(if group.len() >= 3 && group[0].is_ascii_digit() { b"*" } else { group });
        }
    }
}

#[inline(always)]
fn is_id(segment: &[u8], classes: u8) -> bool {
    let has = |class| classes & class != 0;
    if segment.len() > MAX_WORD_LEN || has(NEVER_IN_WORDS) {
        true
    } else if has(NON_ASCII) {
        str::from_utf8(segment).is_err()
    } else if has(OTHER_LETTER) {
        // A random token changes between letters and digits more often than words do.
        let changes = || segment.windows(2).filter(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit()).count();
        has(DIGIT) && segment.len() >= 16 && changes() >= 4
    } else if has(HEX_LETTER) {
        // Require a minimum length, since `feed-100` and `facade` are hexadecimal too.
        let min_len = match (has(PUNCTUATION), has(DIGIT)) {
            (true, _) => 32,
            (false, true) => 8,
            (false, false) => 12,
        };
        segment.len() >= min_len
    } else {
        has(DIGIT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(name: &[u8], separators: &[&str], depth: u8) -> String {
        let separators = separators.iter().map(|&text| text.to_owned()).collect::<Vec<_>>();
        let mut path = Vec::new();
        Folding::new(&separators, depth).push_path(name, &mut path);
        labels(&path).map(String::from_utf8_lossy).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn ids_are_folded_and_words_are_not() {
        let ids = ["7", "-1", "2026-12-21", "10.0.0.1", "9f86d081", "123e4567-e89b-12d3-a456-426614174000"];
        for id in ids.into_iter().chain(["ann@example.com", "01ARZ3NDEKTSV4RRFFQ69G5FAV", "\x01", &"x".repeat(300)]) {
            assert_eq!(folded(format!("user:{id}:cart").as_bytes(), &[":"], 4), "user|:*|:cart", "{id}");
        }
        for word in ["v2", "feed", "facade", "base64", "oauth2_refresh_tokens", "東京", ""] {
            assert_eq!(folded(word.as_bytes(), &[":"], 4), word);
        }
        assert_eq!(folded(b"{user:12}:order4711x:\xff", &[":"], 4), "{user|:*}|:order*x|:*");
    }

    #[test]
    fn the_longest_separator_wins_and_the_depth_limits_the_path() {
        assert_eq!(folded(b"a::b:c/d/e", &[":", "::", "/"], 4), "a|::b|:c|/d");
        assert_eq!(folded(b"a:b::", &["::"], 4), "a:b|::");
    }
}
