//! A simple tokeniser and a few searches for C source. Questions about types and layouts are left
//! to the compiler.

use std::collections::HashSet;

pub fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Splits C into names, numbers, quoted literals and single characters of punctuation.
pub fn tokens(text: &str) -> Vec<&str> {
    let mut rest = text.trim_start();
    let mut tokens = Vec::new();
    while !rest.is_empty() {
        let token = first_token(rest);
        tokens.push(token);
        rest = rest[token.len()..].trim_start();
    }
    tokens
}

fn first_token(text: &str) -> &str {
    let first = text.chars().next().unwrap_or_default();
    let mut is_escaped = true;
    let closes = |next| {
        let was_escaped = is_escaped;
        is_escaped = !was_escaped && next == '\\';
        next == '\n' || !was_escaped && next == first
    };
    let len = match first {
        '"' | '\'' => text.find(closes).map(|at| at + 1),
        _ if is_word(first) => text.find(|next| !is_word(next)),
        _ => Some(first.len_utf8()),
    };
    &text[..len.unwrap_or(text.len())]
}

/// Replaces comments and non-ASCII bytes with spaces, so that every offset and line number stays
/// the same.
pub fn without_comments(source: &[u8]) -> String {
    let mut code =
        String::from_iter(source.iter().map(|&it| if it.is_ascii() { it.into() } else { ' ' }));
    let mut at = 0;
    while let Some(start) = code[at..].find(['/', '"', '\'']).map(|found| at + found) {
        let rest = &code[start..];
        let comment = match rest.get(..2) {
            Some("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            Some("//") => rest.find('\n').unwrap_or(rest.len()),
            _ => 0,
        };
        at = start + if comment > 0 { comment } else { first_token(rest).len() };
        let blank = rest[..comment].replace(|it| it != '\n', " ");
        code.replace_range(start..start + comment, &blank);
    }
    code
}

pub struct Definition<'a> {
    pub parameters: Vec<&'a str>,
    /// The offset just after the function's opening brace.
    pub body_at: usize,
    pub body: Vec<&'a str>,
}

/// Finds each definition of `function` in `code`, which must have no comments. A definition with
/// parentheses inside its parameter list is not found.
pub fn definitions<'a>(code: &'a str, function: &'a str) -> Vec<Definition<'a>> {
    let tokens = tokens(code);
    let definition = |start: usize| {
        let rest = tokens[start..].strip_prefix(&[function, "("])?;
        let (parameters, after) = rest.split_at(rest.iter().position(|&it| it == ")")?);
        let [_, brace @ "{", body @ ..] = after else { return None };
        let mut depth = 1;
        let is_inside = |token: &&str| {
            depth += i32::from(*token == "{") - i32::from(*token == "}");
            depth > 0
        };
        let names = parameters.split(|&it| it == ",").map(|it| it.last().copied());
        Some(Definition {
            parameters: names.collect::<Option<_>>().filter(|_| !parameters.contains(&"("))?,
            body_at: brace.as_ptr().addr() + 1 - code.as_ptr().addr(),
            body: body.iter().copied().take_while(is_inside).collect(),
        })
    };
    (0..tokens.len()).filter_map(definition).collect()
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

/// The numbers of the lines of `file` that the preprocessor did not skip, from its `output`.
pub fn compiled_lines(output: &str, file: &str) -> HashSet<usize> {
    let mut numbers = HashSet::new();
    let mut next: Option<usize> = None;
    for line in output.lines() {
        if let Some((number, name)) = line.strip_prefix("# ").and_then(|it| it.split_once(' ')) {
            next = number.parse().ok().filter(|_| name.split('"').nth(1) == Some(file));
        } else if let Some(number) = &mut next {
            numbers.extend(Some(*number).filter(|_| !line.trim().is_empty()));
            *number += 1;
        }
    }
    numbers
}

/// Returns each name that is followed by an opening parenthesis, except members of structs.
pub fn called_names<'a>(tokens: &[&'a str]) -> impl Iterator<Item = &'a str> {
    let is_call =
        |it: &&[&str]| ![".", ">"].contains(&it[0]) && it[1].starts_with(is_word) && it[2] == "(";
    tokens.windows(3).filter(is_call).map(|it| it[1])
}

/// Returns the offsets at which `code` calls `function`, leaving out declarations and definitions.
/// `code` must have no comments.
pub fn calls_of<'a>(code: &'a str, function: &'a str) -> impl Iterator<Item = usize> + 'a {
    let is_call = move |&at: &usize| {
        let line = &code[code[..at].rfind('\n').map_or(0, |end| end + 1)..at];
        let follows_a_type = tokens(line).last().is_some_and(|&before| {
            before == "*" || before.starts_with(is_word) && !["return", "else"].contains(&before)
        });
        let is_a_whole_name =
            !line.ends_with(|it| is_word(it) || it == '.') && !line.ends_with("->");
        let is_applied = code[at + function.len()..].trim_start().starts_with('(');
        !line.is_empty() && is_a_whole_name && is_applied && !follows_a_type
    };
    code.match_indices(function).map(|(at, _)| at).filter(is_call)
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

#[test]
fn calls_are_told_from_definitions() {
    let code = "#define get(n) x\nvoid *get(int);\nvoid *\nget(int n) {\n  a = get (1); forget(2); p->get(3);\n  return get(4);\n}";
    let arguments = calls_of(code, "get").map(|at| tokens(&code[at..])[2]);
    assert_eq!(Vec::from_iter(arguments), ["1", "4"]);
}
