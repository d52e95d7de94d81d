//! The six guarantees of `docs/architecture.md`, each as a property of generated data folders, valid and damaged.
//!
//! `RDBKIT_TEST_SEED=N` tries other folders.

mod choices;
mod damaged;
mod scene;
mod writers;
