//! Sorts what follows the `--` into the compiler's flags, other sources, and libraries.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

/// Each of these may have its value in the next word.
const TAKE_A_VALUE: [&str; 17] = [
    "-I",
    "-D",
    "-U",
    "-L",
    "-l",
    "-include",
    "-imacros",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-isysroot",
    "--sysroot",
    "-MF",
    "-MT",
    "-MQ",
    "-o",
    "-Xlinker",
];
const FOR_THE_LINKER: [&str; 4] = ["-L", "-l", "-Wl,", "-Xlinker"];
/// The prefixes of flags that are dropped: warnings, flags about the output, and LTO, whose
/// bytecode cannot be linked with the library's machine code.
const DROPPED: [&str; 6] = ["-W", "-pedantic", "-M", "-flto", "-shared", "-static"];
/// Code that is compiled with these calls a run-time library, which the probe lacks.
const INSTRUMENTING: [&str; 6] =
    ["-fsanitize", "--coverage", "-fprofile-", "-ftest-coverage", "-finstrument-", "-pg"];

#[derive(Default)]
pub struct Flags {
    /// The compiler's flags. Each is one word, or two if its value is a separate word.
    compiler: Vec<Vec<OsString>>,
    pub sources: Vec<PathBuf>,
    pub libraries: Vec<OsString>,
}

impl Flags {
    /// Sorts the words. A shell pattern such as `deps/*.c` also matches the `replaced` files, so
    /// those are left out.
    pub fn sort(
        mut words: impl Iterator<Item = OsString>,
        replaced: &[PathBuf],
        output: &Path,
    ) -> Result<Self, String> {
        let mut this = Self::default();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy().into_owned();
            if !text.starts_with(['-', '@']) {
                this.add_file(word.into(), replaced, output)?;
                continue;
            }
            let mut flag = vec![word];
            if TAKE_A_VALUE.contains(&&*text) {
                flag.push(words.next().ok_or(format!("{text} needs a value"))?);
            }
            if starts_with_any(&text, &FOR_THE_LINKER) {
                if let Some(folder) = text.strip_prefix("-L") {
                    this.search_at_run_time(flag.get(1).map_or(Path::new(folder), Path::new));
                }
                this.libraries.extend(flag);
            } else if text.starts_with("-Wp,")
                || !starts_with_any(&text, &DROPPED) && !["-c", "-o", "-w"].contains(&&*text)
            {
                this.compiler.push(flag);
            }
        }
        Ok(this)
    }

    fn add_file(
        &mut self,
        path: PathBuf,
        replaced: &[PathBuf],
        output: &Path,
    ) -> Result<(), String> {
        let name = path.display();
        let real = path.canonicalize().map_err(|error| format!("cannot read {name}: {error}"))?;
        let is_it = |other: &Path| other.canonicalize().is_ok_and(|other| other == real);
        match path.extension().and_then(|it| it.to_str()) {
            _ if is_it(output) => return Err(format!("{name} is both an input and the output")),
            _ if replaced.iter().chain(&self.sources).any(|it| is_it(it)) => {}
            Some("h") => {}
            Some("c") => self.sources.push(path),
            _ => {
                self.search_at_run_time(path.parent().unwrap_or(&path));
                self.libraries.push(real.into());
            }
        }
        Ok(())
    }

    /// The probe runs in another folder, and must still find a shared library.
    fn search_at_run_time(&mut self, folder: &Path) {
        let folder = path::absolute(Path::new(".").join(folder)).unwrap_or_default();
        self.libraries.extend([
            "-Xlinker".into(),
            "-rpath".into(),
            "-Xlinker".into(),
            folder.into(),
        ]);
    }

    pub fn has(&self, flag: &str) -> bool {
        self.compiler.iter().any(|it| it[0] == flag)
    }

    pub fn for_archive(&self) -> Vec<OsString> {
        self.compiler.concat()
    }

    /// Returns the flags for the probe. It runs on this machine, so flags for another processor are
    /// left out, as is instrumentation.
    pub fn for_probe(&self, is_cross: bool) -> Vec<OsString> {
        let is_wanted = |flag: &&Vec<OsString>| {
            let text = flag[0].to_string_lossy();
            let is_for_target =
                starts_with_any(&text, &["-m", "--sysroot", "-isysroot", "--target"]);
            !(starts_with_any(&text, &INSTRUMENTING) || is_cross && is_for_target)
        };
        self.compiler.iter().filter(is_wanted).flatten().cloned().collect()
    }
}

fn starts_with_any(text: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| text.starts_with(start))
}

#[test]
fn each_word_goes_to_its_own_tool() {
    let words = "-I a -DX -Wall -Werror -c -o x.o -include b.c -l z -flto -fsanitize=address -march=armv8-a";
    let flags = Flags::sort(words.split(' ').map(Into::into), &[], "out.a".as_ref()).unwrap();
    assert_eq!(flags.for_probe(true), ["-I", "a", "-DX", "-include", "b.c"]);
    assert_eq!(flags.for_archive()[5..], ["-fsanitize=address", "-march=armv8-a"]);
    assert_eq!(flags.libraries, ["-l", "z"]);
}
