//! The `lacuna` command.

fn main() -> std::process::ExitCode {
    lacuna::service::run()
}
