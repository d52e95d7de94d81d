//! The entry point for fuzzing the parsers of option values.

use super::args::values;
use crate::model::Target;

pub(crate) fn option_values(text: &str) {
    let _ = (values::time_or_age(text), values::signed_duration(text), values::duration(text), values::size(text));
    let _ = (values::slots(text), values::key_type(text), values::database_pair(text), values::module_name(text));
    let _ = (values::database(text), values::offset(text), values::command_name(text), text.parse::<Target>());
}
