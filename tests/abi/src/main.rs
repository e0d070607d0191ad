//! `make headers`.

fn main() -> std::io::Result<()> {
    std::fs::write(abi::probe::path(), abi::probe::generate())?;
    abi::FORMATS
        .iter()
        .try_for_each(|name| std::fs::write(abi::header_path(name), abi::generate(name)))
}
