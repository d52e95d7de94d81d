//! The `rdbkit` command.

fn main() -> std::process::ExitCode {
    rdbkit::run_command_line()
}
