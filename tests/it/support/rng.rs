//! Seeded randomness: the same test makes the same choices on every run.

use std::env;
use std::ops::{Deref, DerefMut};

/// A [`fastrand::Rng`], with all of its methods and a few more.
pub(crate) struct Rng(fastrand::Rng);

impl Rng {
    /// Adds `RDBKIT_TEST_SEED`, if it is set, to `seed`, so that other cases can be tried.
    pub(crate) fn new(seed: u64) -> Self {
        let shift =
            env::var("RDBKIT_TEST_SEED").map_or(0, |text| text.parse().expect("RDBKIT_TEST_SEED should be a number"));
        Self(fastrand::Rng::with_seed(seed.wrapping_add(shift)))
    }

    pub(crate) fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.usize(..choices.len())]
    }

    /// Returns true with this probability.
    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.f64() < probability
    }

    pub(crate) fn bytes(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.fill(&mut bytes);
        bytes
    }
}

impl Deref for Rng {
    type Target = fastrand::Rng;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Rng {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
