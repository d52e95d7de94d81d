//! The expected bytes and counts come from Redis 8.10.

use super::*;

fn from_numbers(numbers: std::ops::Range<u32>, sparse_limit: usize) -> Vec<u8> {
    let mut value = empty();
    assert_eq!(add(&mut value, numbers.map(|number| number.to_string()), sparse_limit), Ok(true));
    value
}

#[test]
fn a_small_set_is_sparse_and_caches_its_count() {
    let mut value = empty();
    assert_eq!(add(&mut value, ["a", "b", "c"], SPARSE_LIMIT), Ok(true));
    assert_eq!(value, b"HYLL\x01\0\0\0\0\0\0\0\0\0\0\x80\x60\xf3\x80\x50\xb1\x84\x4b\xfb\x80\x42\x5a");
    assert_eq!(describe_sparse(&value).unwrap(), "Z:8436 v:1,1 Z:4274 v:2,1 Z:3068 v:1,1 Z:603");
    assert_eq!((cached_count(&value), count(&mut value)), (Ok(None), Ok(3)));
    assert_eq!(add(&mut value, ["a"], SPARSE_LIMIT), Ok(false));
    assert_eq!(cached_count(&value), Ok(Some(3)));
}

#[test]
fn a_value_turns_dense_at_the_limit_and_keeps_its_registers() {
    let mut sparse = from_numbers(0..1000, SPARSE_LIMIT);
    let mut dense = from_numbers(0..1000, 100);
    assert_eq!([&sparse, &dense].map(|value| encoding(value).unwrap().name()), ["sparse", "dense"]);
    assert_eq!((count(&mut sparse), count(&mut dense)), (Ok(1001), Ok(1001)));
    assert_eq!(registers(&mut sparse), registers(&mut dense));
    assert_eq!(sparse, dense);
}

#[test]
fn a_merge_is_dense_if_any_source_is() {
    let mut union = Union::new();
    union.include(&from_numbers(0..500, SPARSE_LIMIT)).unwrap();
    union.include(&from_numbers(400..1000, 0)).unwrap();
    let mut merged = empty();
    union.store(&mut merged, SPARSE_LIMIT).unwrap();
    assert_eq!((union.count(), merged), (1001, from_numbers(0..1000, 0)));
}

#[test]
fn damaged_values_are_errors() {
    let valid = from_numbers(0..20, SPARSE_LIMIT);
    for len in 0..valid.len() {
        let expected = if len < HEADER_LEN { Error::NotHyperLogLog } else { Error::Corrupt };
        assert_eq!(count(&mut valid[..len].to_vec()), Err(expected));
        assert_eq!(make_dense(&mut valid[..len].to_vec()), Err(expected));
    }
    assert_eq!(add(&mut valid[..HEADER_LEN].to_vec(), ["a"], SPARSE_LIMIT), Err(Error::Corrupt));
    assert_eq!(Union::new().include(&[&valid[..], b"\x7f\xff"].concat()), Err(Error::Corrupt));
}
