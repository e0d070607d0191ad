//! The little that is read from C as text. Types and layouts are left to the compiler.

pub fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Each name, number and quoted literal, and each other character that is not space.
pub fn tokens(text: &str) -> Vec<&str> {
    let (mut rest, mut tokens) = (text.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let mut is_escaped = true;
        let closes = |next| {
            let was_escaped = is_escaped;
            is_escaped = !was_escaped && next == '\\';
            next == '\n' || !was_escaped && next == first
        };
        let len = match first {
            '"' | '\'' => rest.find(closes).map(|at| at + 1),
            _ if is_word(first) => rest.find(|next| !is_word(next)),
            _ => Some(first.len_utf8()),
        };
        let (token, after) = rest.split_at(len.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

/// The lines of the preprocessor's output that come from a file that `is_wanted`.
pub fn lines_from(output: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut is_in_wanted = false;
    let keeps = |line: &&str| {
        let file = line.strip_prefix("# ").and_then(|marker| marker.split('"').nth(1));
        is_in_wanted = file.map_or(is_in_wanted, &is_wanted);
        is_in_wanted && !line.starts_with('#')
    };
    output.lines().filter(keeps).collect()
}

/// The declarations at the top level, each with its semicolon.
pub fn declarations<'a, 'b>(tokens: &'a [&'b str]) -> impl Iterator<Item = &'a [&'b str]> {
    let mut depth = 0;
    tokens.split_inclusive(move |&token| {
        depth += i32::from(token == "{") - i32::from(token == "}");
        depth == 0 && token == ";"
    })
}

/// The names of the fields of `struct name`.
pub fn fields<'a>(tokens: &[&'a str], name: &str) -> Vec<&'a str> {
    let start = tokens.windows(3).position(|three| three == ["struct", name, "{"]);
    let body = start.and_then(|at| tokens[at..].split(|&token| token == "}").next());
    let is_field = |pair: &&[&str]| {
        [";", ":", "[", ","].contains(&pair[1])
            && pair[0].starts_with(|it: char| is_word(it) && !it.is_numeric())
    };
    body.unwrap_or_default().windows(2).filter(is_field).map(|pair| pair[0]).collect()
}

/// Whether `source` has an `#include` of a file with this name, in any folder.
pub fn includes(source: &str, file: &str) -> bool {
    let mut lines = source.lines().filter(|line| line.contains("include"));
    lines.any(|line| line.split(['"', '<', '>', '/']).any(|part| part == file))
}

#[test]
fn literals_and_fields_are_told_apart() {
    assert_eq!(
        tokens(r#"f("a\"b\\", '"',0x1f)"#),
        ["f", "(", r#""a\"b\\""#, ",", "'\"'", ",", "0x1f", ")"]
    );
    let source = tokens("struct a; typedef struct a { char *b, c[2]; unsigned d : 4; } a; int e;");
    assert_eq!(fields(&source, "a"), ["b", "c", "d"]);
    assert_eq!(declarations(&source).count(), 3);
}
