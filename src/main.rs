fn main() -> std::process::ExitCode {
    scenery::run_command_line()
}
