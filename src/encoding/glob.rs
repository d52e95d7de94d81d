//! Redis's glob patterns: `*`, `?`, `[a-z]`, `[^a]` and `\` to escape, over bytes.

/// Whether `pattern` matches all of `text`, in time proportional to the product of their lengths at worst.
pub(crate) fn matches(mut pattern: &[u8], mut text: &[u8]) -> bool {
    // Only the most recent star needs backtracking: it can match anything that an earlier one could.
    let mut retry = None;
    loop {
        if let [b'*', rest @ ..] = pattern {
            if rest.is_empty() {
                return true;
            }
            pattern = rest;
            retry = Some((pattern, text));
            continue;
        }
        let Some((&byte, later)) = text.split_first() else { return pattern.is_empty() };
        match (match_one(pattern, byte), retry) {
            (Some(rest), _) => {
                pattern = rest;
                text = later;
            }
            (None, Some((after_star, [_, later @ ..]))) => {
                pattern = after_star;
                text = later;
                retry = Some((pattern, text));
            }
            (None, _) => return false,
        }
    }
}

/// Returns the rest of the pattern if its first item matches `byte`.
fn match_one(pattern: &[u8], byte: u8) -> Option<&[u8]> {
    match pattern {
        [] => None,
        [b'?', rest @ ..] => Some(rest),
        [b'[', b'^', class @ ..] => {
            let (found, rest) = in_class(class, byte);
            (!found).then_some(rest)
        }
        [b'[', class @ ..] => {
            let (found, rest) = in_class(class, byte);
            found.then_some(rest)
        }
        [b'\\', literal, rest @ ..] | [literal, rest @ ..] => (*literal == byte).then_some(rest),
    }
}

/// Returns whether `byte` is in the class, and the rest of the pattern. As in Redis, a class with no `]` extends to the
/// end of the pattern, and a range may be written backwards.
fn in_class(mut class: &[u8], byte: u8) -> (bool, &[u8]) {
    let mut found = false;
    loop {
        let (low, high, rest) = match class {
            [] => return (found, class),
            [b'\\', literal, rest @ ..] => (literal, literal, rest),
            [b']', rest @ ..] => return (found, rest),
            [from, b'-', to, rest @ ..] => (from.min(to), from.max(to), rest),
            [literal, rest @ ..] => (literal, literal, rest),
        };
        found |= (*low..=*high).contains(&byte);
        class = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_item_matches_as_in_redis() {
        for (pattern, text, want) in [
            ("*", "", true),
            ("user:*:cart", "user:1:2:cart", true),
            ("user:*:cart", "user:1:carts", false),
            ("h?llo", "hllo", false),
            ("h[ae]llo", "hallo", true),
            ("h[^e]llo", "hello", false),
            ("[z-a]", "m", true),
            ("\\*", "*", true),
            ("\\*", "a", false),
            ("[\\]]", "]", true),
            ("[ab", "b", true),
            ("a\\", "a\\", true),
        ] {
            assert_eq!(matches(pattern.as_bytes(), text.as_bytes()), want, "{pattern} on {text}");
        }
    }

    #[test]
    fn many_stars_do_not_backtrack_exponentially() {
        assert!(!matches(&[&b"a*".repeat(50)[..], b"b"].concat(), &[b'a'; 5000]));
    }
}
