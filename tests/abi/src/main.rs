//! `make headers`.

fn main() -> std::io::Result<()> {
    abi::generated_files().into_iter().try_for_each(|(path, text)| std::fs::write(path, text))
}
