//! RESP, the wire format. It knows neither sockets nor files.

mod command;

pub(crate) use command::read_command;
