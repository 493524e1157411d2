fn main() -> std::process::ExitCode {
    compsynth::cli_main()
}
