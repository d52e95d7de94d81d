//! Parquet: a row for each key with its sizes, or a row for each element.

mod columns;
mod elements;
mod file;
mod sizes;

pub(crate) use elements::ParquetElements;
pub(crate) use sizes::ParquetSizes;
