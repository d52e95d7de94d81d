#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| rdbkit::fuzzing::commands(input));

libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], length: usize, max_length: usize, seed: u32| {
    let mutated = rdbkit::fuzzing::mutate_commands(&buffer[..length], seed);
    if mutated.len() > max_length || seed.is_multiple_of(8) {
        return libfuzzer_sys::fuzzer_mutate(buffer, length, max_length);
    }
    buffer[..mutated.len()].copy_from_slice(&mutated);
    mutated.len()
});
