//! The quicksort of Bentley and McIlroy ("Engineering a Sort Function", 1993).
//!
//! Redis uses it for `SORT ... BY ... LIMIT` and for geo searches with `COUNT`, and an AOF holds only the command, not
//! its result. The sort is not stable, so only the same algorithm orders ties the same way and keeps the same items.

use std::cmp::Ordering;

/// The recursion limit, which keeps adversarial input from taking quadratic time. Beyond it, ties may be ordered
/// differently from Redis.
const MAX_DEPTH: u32 = 96;

/// Keeps only the `count` smallest items, in order.
pub(crate) fn keep_smallest<T>(items: &mut Vec<T>, count: usize, compare: impl Fn(&T, &T) -> Ordering) {
    sort_first(items, count, &compare, MAX_DEPTH);
    items.truncate(count);
}

fn sort_first<T>(items: &mut [T], count: usize, compare: &impl Fn(&T, &T) -> Ordering, depth: u32) {
    // Redis sorts a short slice by insertion, which is stable like `sort_by`.
    if items.len() < 7 || depth == 0 {
        return items.sort_by(compare);
    }
    items.swap(0, pivot(items, compare));
    let (less, greater) = partition(items, compare);
    sort_first(&mut items[..less], count, compare, depth - 1);
    let start = items.len() - greater;
    if start < count {
        sort_first(&mut items[start..], count - start, compare, depth - 1);
    }
}

fn pivot<T>(items: &[T], compare: &impl Fn(&T, &T) -> Ordering) -> usize {
    let order = |a: usize, b: usize| compare(&items[a], &items[b]);
    let median = |a, b, c| match (order(a, b).is_lt(), order(b, c), order(a, c).is_lt()) {
        (true, Ordering::Less, _) | (false, Ordering::Greater, _) => b,
        (true, _, true) | (false, _, false) => c,
        _ => a,
    };
    let middle = items.len() / 2;
    let last = items.len() - 1;
    let step = items.len() / 8;
    let around = |center| median(center - step, center, center + step);
    match items.len() {
        ..=7 => middle,
        8..=40 => median(0, middle, last),
        _ => median(around(step), around(middle), around(last - step)),
    }
}

/// Moves the items that equal the first to the middle. Returns the numbers of smaller and of greater items.
fn partition<T>(items: &mut [T], compare: &impl Fn(&T, &T) -> Ordering) -> (usize, usize) {
    // Equal items collect at both ends, before `front` and from `back` on. The items in `low..high` are not examined
    // yet.
    let length = items.len();
    let mut front = 1;
    let mut low = 1;
    let mut high = length;
    let mut back = length;
    loop {
        while low < high {
            match compare(&items[low], &items[0]) {
                Ordering::Greater => break,
                Ordering::Equal => {
                    items.swap(front, low);
                    front += 1;
                }
                Ordering::Less => {}
            }
            low += 1;
        }
        while low < high {
            match compare(&items[high - 1], &items[0]) {
                Ordering::Less => break,
                Ordering::Equal => {
                    items.swap(high - 1, back - 1);
                    back -= 1;
                }
                Ordering::Greater => {}
            }
            high -= 1;
        }
        if low >= high {
            break;
        }
        items.swap(low, high - 1);
        (low, high) = (low + 1, high - 1);
    }
    let less = low - front;
    let greater = back - high;
    let from_front = front.min(less);
    let from_back = greater.min(length - back);
    (0..from_front).for_each(|step| items.swap(step, low - from_front + step));
    (0..from_back).for_each(|step| items.swap(low + step, length - from_back + step));
    (less, greater)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keep_smallest_matches_the_start_of_a_full_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let mut items: Vec<_> = (0..length).map(|_| rng.u8(..=length / 3)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            let count = rng.usize(..=items.len());
            keep_smallest(&mut items, count, u8::cmp);
            assert_eq!(items, expected[..count]);
        }
    }
}
