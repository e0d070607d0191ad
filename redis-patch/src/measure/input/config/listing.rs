//! The output of `CONFIG GET *`, in each form that redis-cli prints.

use serde_json::Value;

use super::names::is_name;
use crate::measure::input::text;
use crate::{Result, failure};

type Word = Vec<u8>;

/// Returns each setting's name and value, or `None` if the text is not the output of CONFIG GET.
pub fn read(contents: &[u8]) -> Option<Result<Vec<[Word; 2]>>> {
    let lines = Vec::from_iter(text::lines(contents).map(|(_, line)| line));
    // Text that was copied from a terminal may start with the prompt.
    let is_filler = |line: &&&[u8]| {
        line.is_empty() || crate::contains(&line.to_ascii_lowercase(), b"> config get")
    };
    let lines = &lines[lines.iter().take_while(is_filler).count()..];
    let words = match lines.first()? {
        [b'[' | b'{', ..] => from_json(contents),
        first if after_number(first).is_some() => numbered(lines),
        first if first.starts_with(b"\"") && crate::contains(first, b"\",\"") => from_csv(first),
        _ => Ok(raw(lines)?),
    };
    Some(words.and_then(|words| match words.len() % 2 {
        0 => Ok(words.chunks(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect()),
        _ => Err("its last setting has no value".into()),
    }))
}

/// What follows `12) ` or, with RESP3, `12# `.
fn after_number(line: &[u8]) -> Option<&[u8]> {
    let digits = line.iter().take_while(|it| it.is_ascii_digit()).count();
    let [b')' | b'#', b' ', rest @ ..] = &line[digits..] else { return None };
    (digits > 0).then_some(rest)
}

fn numbered(lines: &[&[u8]]) -> Result<Vec<Word>> {
    let mut all = Vec::new();
    for line in lines.iter().filter(|line| !line.is_empty() && !line.ends_with(b">")) {
        match after_number(line).and_then(text::words).as_deref() {
            Some([word]) => all.push(word.clone()),
            Some([name, arrow, value]) if arrow == b"=>" => {
                all.extend([name.clone(), value.clone()])
            }
            _ => return Err(failure!("item {} is not like `1) \"name\"`", all.len() + 1)),
        }
    }
    Ok(all)
}

fn from_csv(line: &[u8]) -> Result<Vec<Word>> {
    // Inside a value, a quote has a backslash before it.
    let spaced = String::from_utf8_lossy(line).replace("\",\"", "\" \"");
    text::words(spaced.as_bytes()).ok_or("a quote is not closed".into())
}

fn from_json(contents: &[u8]) -> Result<Vec<Word>> {
    let word = |value: Value| value.as_str().map_or_else(|| value.to_string().into(), Word::from);
    Ok(
        match serde_json::from_slice(contents)
            .map_err(|error| format!("it is not JSON: {error}"))?
        {
            Value::Object(all) => {
                all.into_iter().flat_map(|(name, value)| [name.into(), word(value)]).collect()
            }
            Value::Array(all) => all.into_iter().map(word).collect(),
            _ => Vec::new(),
        },
    )
}

/// Reads what redis-cli prints to a file: a name on one line, and its value, which may be empty, on
/// the next.
fn raw(lines: &[&[u8]]) -> Option<Vec<Word>> {
    let end = lines.iter().rposition(|line| !line.is_empty())? + 1;
    let lines = &lines[..end.next_multiple_of(2).min(lines.len())];
    let are_names = lines.iter().step_by(2).all(|line| is_name(&String::from_utf8_lossy(line)));
    (are_names && end > 1).then(|| lines.iter().map(|line| line.to_vec()).collect())
}

#[test]
fn each_form_gives_the_same_pairs() {
    let expected = [["save", "3600 1"], ["hz", "10"], ["logfile", ""]].map(|it| it.map(Word::from));
    for form in [
        " 1) \"save\"\n 2) \"3600 1\"\n 3) \"hz\"\n 4) \"10\"\n 5) \"logfile\"\n 6) \"\"\n",
        "host:6379> CONFIG GET *\r\n1# \"save\" => \"3600 1\"\r\n2# \"hz\" => \"10\"\r\n3# \"logfile\" => \"\"\r\nhost:6379> ",
        "save\n3600 1\nhz\n10\nlogfile\n\n",
        "\"save\",\"3600 1\",\"hz\",\"10\",\"logfile\",\"\"\n",
        "[\"save\",\"3600 1\",\"hz\",\"10\",\"logfile\",\"\"]\n",
        "{\"save\":\"3600 1\",\"hz\":\"10\",\"logfile\":\"\"}\n",
    ] {
        let mut pairs = read(form.as_bytes()).unwrap().unwrap();
        pairs.sort_by_key(|pair| expected.iter().position(|it| it == pair));
        assert_eq!(pairs, expected, "{form}");
    }
    assert!(read(b"# hz\nhz 10\n").is_none() && read(b"hz 10\nport 1\n").is_none());
    assert!(read(b"1) \"hz\"\n").unwrap().is_err());
}
