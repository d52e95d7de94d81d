//! The six guarantees of `docs/architecture.md`, each as a property of generated data directories, valid and damaged.
//!
//! `RDBKIT_TEST_SEED=N` tries other directories.

mod damaged;
mod scenario;
mod source_selection;
mod writers;
