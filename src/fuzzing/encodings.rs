//! Fuzzes LZF and the container encodings.

use super::invariants::run_all_readers;
use crate::diagnostics::Fault;
use crate::encoding::listpack::{self, Listpack};
use crate::encoding::ziplist::{self, Ziplist};
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Element, Elements, intset, lzf, roaring};
use crate::rdb::format::opcode;
use crate::rdb::write::push_length;

/// Decodes the input. Its first byte selects the encoding, and the key type that a valid container is then read as.
pub fn encodings(input: &[u8]) {
    let Some((&choice, bytes)) = input.split_first() else { return };
    // Prepend the correct size, or few inputs would get past a container's first check.
    let sized = [&(bytes.len() as u32 + 4).to_le_bytes(), bytes].concat();
    let one_of = |types: &[u8]| types[usize::from(choice / 8) % types.len()];
    match choice % 8 {
        0 => fuzz_decompress(bytes),
        1 => fuzz_compress(bytes),
        2 if listpack_round_trips(&sized) => read_as_key(one_of(&[16, 17, 20, 23]), &sized),
        3 if ziplist_round_trips(&sized) => read_as_key(one_of(&[10, 12, 13]), &sized),
        4 if elements::<Zipmap<'_>>(bytes).is_ok() => read_as_key(9, bytes),
        5 if intset_round_trips(bytes) => read_as_key(11, bytes),
        6 => fuzz_bitmap(bytes),
        _ => drop((elements::<Listpack<'_>>(bytes), elements::<Ziplist<'_>>(bytes))),
    }
}

fn fuzz_decompress(input: &[u8]) {
    let Some((length, packed)) = input.split_first_chunk() else { return };
    let length = u16::from_le_bytes(*length).into();
    let mut buffer = Vec::new();
    let plain = lzf::decompress(packed, length, &mut buffer);
    assert_eq!(plain.is_ok(), lzf::verify(packed, length).is_ok());
    let mut start = [0; 328];
    let start = lzf::peek(packed, &mut start);
    assert!(plain.ok().is_none_or(|plain| plain.starts_with(start) && start.len() >= length.min(32)));
}

fn fuzz_compress(plain: &[u8]) {
    let mut compressor = lzf::Compressor::default();
    let mut packed = Vec::new();
    for limit in [plain.len() * 2, plain.len() / 2] {
        if compressor.compress(plain, limit, &mut packed) {
            assert!(packed.len() <= limit);
            assert_eq!(lzf::decompress(&packed, plain.len(), &mut Vec::new()), Ok(plain));
        }
    }
}

fn elements<'a, C: Elements<'a>>(bytes: &'a [u8]) -> Result<Vec<Element<'a>>, Fault> {
    let mut container = C::open(bytes)?;
    std::iter::from_fn(|| container.next().transpose()).collect()
}

fn listpack_round_trips(bytes: &[u8]) -> bool {
    let Ok(read) = elements::<Listpack<'_>>(bytes) else { return false };
    let mut builder = listpack::Builder::default();
    let mut built = Vec::new();
    read.iter().for_each(|&element| builder.push(element));
    builder.finish(&mut built);
    assert_eq!(elements::<Listpack<'_>>(&built), Ok(read));
    true
}

fn ziplist_round_trips(bytes: &[u8]) -> bool {
    let Ok(read) = elements::<Ziplist<'_>>(bytes) else { return false };
    let mut builder = ziplist::Builder::default();
    let mut built = Vec::new();
    read.iter().for_each(|&element| builder.push(element));
    builder.finish(&mut built);
    assert_eq!(elements::<Ziplist<'_>>(&built), Ok(read));
    true
}

fn intset_round_trips(bytes: &[u8]) -> bool {
    let members = |bytes: &[u8]| {
        let mut members = Vec::new();
        intset::for_each(bytes, |member| members.push(member)).map(|()| members)
    };
    let Ok(read) = members(bytes) else { return false };
    let mut built = Vec::new();
    intset::build(&read, &mut built);
    assert_eq!(members(&built), Ok(read));
    true
}

fn fuzz_bitmap(bytes: &[u8]) {
    let ranges = |bytes: &[u8]| {
        let mut ranges = Vec::new();
        roaring::for_each_range(bytes, |first, last| ranges.push((first, last))).map(|()| ranges)
    };
    if let Ok(read) = ranges(bytes) {
        assert_eq!(ranges(&roaring::build(&read)), Ok(read));
    }
}

fn read_as_key(type_byte: u8, container: &[u8]) {
    let mut dump = [&b"REDIS0012"[..], &[type_byte, 1, b'k']].concat();
    push_length(&mut dump, container.len() as u64);
    run_all_readers(&[&dump, container, &[opcode::END], &[0; 8]].concat());
}
