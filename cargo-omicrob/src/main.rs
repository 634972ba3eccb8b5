fn main() -> std::process::ExitCode {
    cargo_omicrob::main()
}
