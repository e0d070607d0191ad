use super::*;
use crate::folder::Folder;

/// Writes the files, and reads the first.
fn read(files: &[(&str, &str)]) -> Result<Config> {
    let folder = Folder::new()?;
    let mut config = Config::default();
    for (name, contents) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        folder.write(name, contents)?;
    }
    config.read(&folder.path().join(files[0].0)).map(|()| config)
}

fn lines(contents: &str) -> String {
    read(&[("a", contents)]).unwrap().lines().join("\n").replace('"', "")
}

#[test]
fn advice_that_a_later_line_overrides_is_not_written_again() {
    let advice = "# Written by ziplist-rs tune\nzset-max-listpack-entries 8192\nhash-max-listpack-value 128\n";
    let main = "hash-max-listpack-value 1\ninclude tuned\nZSET-max-ziplist-entries 128";
    assert_eq!(
        read(&[("a", main), ("tuned", advice)]).unwrap().earlier_advice,
        ["hash-max-listpack-value 128"]
    );
}

#[test]
fn includes_are_expanded_as_the_server_does() {
    let [x, y, inner] = [("x.conf", "hll-x 1"), ("y.conf", "hll-y 1"), ("sub/z.conf", "hll-z 1")];
    let included = |pattern| {
        let files =
            [("main", pattern), x, y, inner].map(|(name, text)| (format!("[d]/{name}"), text));
        read(&files.each_ref().map(|(name, text)| (&**name, *text))).unwrap().lines()
    };
    assert_eq!(included("include [^x].conf"), ["hll-y \"1\""]);
    assert_eq!(included("include [^m]*"), ["hll-x \"1\"", "hll-y \"1\""]);
    assert!(included("include nothing*").is_empty());
}

#[test]
fn a_memory_limit_stays_one_and_evicts_nothing() {
    assert_eq!(
        lines("maxmemory 10mb\nmaxmemory-policy allkeys-lru"),
        "maxmemory 1000000gb\nmaxmemory-policy allkeys-lru"
    );
    assert_eq!(lines("maxmemory 0gb\nmaxmemory-samples 5"), "maxmemory 0");
}

#[test]
fn ignored_warnings_reach_the_server() {
    assert_eq!(lines("ignore-warnings ARM64-COW-BUG OTHER"), "ignore-warnings ARM64-COW-BUG OTHER");
}

#[test]
fn a_clusters_databases_are_there_outside_one() {
    assert_eq!(
        lines("cluster-enabled yes\ncluster-databases 32\ndatabases 16"),
        "databases 16\ndatabases 32"
    );
    assert_eq!(lines("cluster-databases 1"), "");
}

#[test]
fn a_sentinels_file_is_refused() {
    let error = read(&[("a", "port 26379\nsentinel monitor main 10.0.0.1 6379 2")]).err().unwrap();
    assert!(error.to_string().contains("line 2: this is a sentinel's"), "{error}");
}

#[test]
fn each_line_is_used_or_irrelevant_or_named() {
    let contents = "array-slice-size 64\nport 1\nset-proc-title no\nbtree-max-keys 9\nold-limit 1\nnew-port 7\nnew-key secret";
    let mut config = read(&[("a", contents)]).unwrap();
    config.confirm_settings(|name| Ok(name != "old-limit")).unwrap();
    assert_eq!(config.lines(), ["array-slice-size \"64\"", "btree-max-keys \"9\""]);
    let named =
        Vec::from_iter(config.notes().iter().map(|it| it.rsplit(": ").next().unwrap().to_owned()));
    assert_eq!(named, ["btree-max-keys.", "old-limit.", "new-key, new-port."]);
    assert!(read(&[("a", "port 1")]).unwrap().notes()[0].starts_with("Nothing in"));
    assert!(read(&[("a", "port 1\n<html>")]).is_err());
}

#[test]
fn no_password_is_worth_saving() {
    let listing = r#""requirepass","12345","hash-max-listpack-value","64","masterauth","a\nb","io-threads","4","own.password","777","own.url","x://u:p@h","own.limit","5""#;
    let expected = [["hash-max-listpack-value", "64"], ["io-threads", "4"], ["own.limit", "5"]];
    assert_eq!(super::settings_worth_saving(listing.as_bytes()).unwrap(), expected);
}
