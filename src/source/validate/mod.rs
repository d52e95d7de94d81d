//! Validates the content of dumps and AOFs for every job. Each problem becomes a finding that carries its policy, and
//! jobs differ only in what they do with the findings.

pub(crate) mod aof;
pub(crate) mod dump;
