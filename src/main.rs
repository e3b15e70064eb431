use std::process::ExitCode;

fn main() -> ExitCode {
    stoker::cli::main()
}
