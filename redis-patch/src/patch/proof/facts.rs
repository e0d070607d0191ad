//! Gives the proof access to the table in src/facts.rs. A fact is one way in which a host differs
//! from Redis 7.0.

#[path = "../../../../src/facts.rs"]
mod table;

pub use table::{Evidence, FACTS, Fact};

pub fn shown_by(evidence: Evidence) -> impl Iterator<Item = &'static Fact> {
    FACTS.iter().filter(move |fact| fact.evidence == evidence)
}

/// Whether `fact` is compatible with all the facts that are already `known`.
pub fn is_possible(fact: &Fact, known: &[String]) -> bool {
    fact.contradicted_by(|other| known.iter().any(|it| it == other)).is_none()
}

/// Returns the macro that stands for a fact in the probe's C.
fn macro_for(fact: &str) -> String {
    format!("ZIPLIST_{}", fact.to_uppercase().replace('-', "_"))
}

pub fn compiler_flags(facts: &[String]) -> impl Iterator<Item = String> {
    facts.iter().map(|fact| format!("-D{}", macro_for(fact)))
}

#[test]
fn the_probe_asks_about_each_behaviour_and_tests_no_other_macro() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = crate::patch::tools::entries(&folder.join("probe"))
        .into_iter()
        .chain([folder.join("layout.c")]);
    let source = String::from_iter(files.filter_map(|path| std::fs::read_to_string(path).ok()));
    for fact in shown_by(Evidence::Behaviour) {
        assert!(
            source.contains(&format!("bool fact_{}(", fact.name.replace('-', "_"))),
            "{}",
            fact.name
        );
    }
    let conditions =
        source.lines().filter(|line| line.starts_with("#if") || line.starts_with("#elif"));
    for word in
        conditions.flat_map(crate::patch::c_text::tokens).filter(|it| it.starts_with("ZIPLIST_"))
    {
        let is_fact = FACTS.iter().any(|fact| macro_for(fact.name) == word);
        assert!(
            is_fact || word == "ZIPLIST_REDIS_HOST" || word.starts_with("ZIPLIST_RS_"),
            "{word}"
        );
    }
}
