//! The `treewall` program.

fn main() -> std::process::ExitCode {
    treewall::main()
}
