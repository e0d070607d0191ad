//! Compares the data in two servers, key by key.

use super::encoding::{OtherTypes, is_packed};
use super::fingerprint::{Comparison, Fingerprint, Fingerprinter};
use super::{Key, Pair, order};
use crate::Result;
use crate::servers::client::{Reply, Request, preview};

const MOST_NAMED: usize = 10;

#[derive(Default)]
pub struct Census {
    pub databases: usize,
    pub keys: u64,
    /// The number of keys whose DUMP cannot be compared byte for byte.
    pub unordered: u64,
    pub other_types: OtherTypes,
    pub differing: u64,
    pub first_differences: Vec<String>,
    /// The number of packed sorted sets whose members are out of order.
    pub out_of_order: u64,
    pub first_out_of_order: Vec<String>,
}

impl Census {
    /// Compares every key, and the function libraries. `visit` gets each key, with its fingerprints
    /// in the baseline and in the candidate.
    pub fn of_all(
        pair: &mut Pair,
        comparison: Comparison,
        mut visit: impl FnMut(Key, &[Fingerprint; 2]),
    ) -> Result<Self> {
        let mut census = Self::default();
        let fingerprinter = Fingerprinter::new(pair, comparison)?;
        census.databases = pair.scan("Comparing every key", |pair, database, names| {
            let mut packed_sets = Vec::new();
            census.compare(pair, &fingerprinter, database, names, &mut |key, both| {
                let [baseline, _] = both;
                if comparison == Comparison::Bytes
                    && baseline.kind == "zset"
                    && is_packed(&baseline.encoding)
                {
                    packed_sets.push((key.name.clone(), baseline.memory));
                }
                visit(key, both)
            })?;
            let sets = Vec::from_iter(packed_sets.iter().map(|(name, bytes)| (&name[..], *bytes)));
            for name in order::out_of_order(&mut pair.baseline, &sets)? {
                census.out_of_order += 1;
                if census.first_out_of_order.len() < MOST_NAMED {
                    census.first_out_of_order.push(Key { database, name: name.into() }.to_string());
                }
            }
            Ok(())
        })?;
        census.compare_functions(pair)?;
        Ok(census)
    }

    /// Compares the keys that `is_chosen` picks, by database and name.
    pub fn of_chosen(
        pair: &mut Pair,
        comparison: Comparison,
        is_chosen: impl Fn(u32, &[u8]) -> bool,
        mut visit: impl FnMut(Key, &[Fingerprint; 2]),
    ) -> Result<Self> {
        let mut census = Self::default();
        let fingerprinter = Fingerprinter::new(pair, comparison)?;
        pair.scan("Comparing the keys that were used", |pair, database, names| {
            let names =
                Vec::from_iter(names.iter().copied().filter(|name| is_chosen(database, name)));
            match names.is_empty() {
                true => Ok(()),
                false => census.compare(pair, &fingerprinter, database, &names, &mut visit),
            }
        })?;
        Ok(census)
    }

    /// Compares the given keys, which must be sorted by database.
    pub fn of_some(pair: &mut Pair, keys: &[&Key]) -> Result<Self> {
        let mut census = Self::default();
        let fingerprinter = Fingerprinter::new(pair, Comparison::Bytes)?;
        for page in keys.chunk_by(|a, b| a.database == b.database).flat_map(|run| run.chunks(1000))
        {
            let names: Vec<_> = page.iter().map(|key| &key.name[..]).collect();
            pair.select(page[0].database)?;
            census.compare(pair, &fingerprinter, page[0].database, &names, &mut |_, _| {})?;
        }
        Ok(census)
    }

    fn compare(
        &mut self,
        pair: &mut Pair,
        fingerprinter: &Fingerprinter,
        database: u32,
        names: &[&[u8]],
        visit: &mut impl FnMut(Key, &[Fingerprint; 2]),
    ) -> Result<()> {
        for (&name, mut both) in names.iter().zip(fingerprinter.take(pair, names)?) {
            if fingerprinter.difference(&both).is_some() {
                both = fingerprinter.retake(pair, name)?;
            }
            let key = Key { database, name: name.into() };
            let [_, candidate] = &both;
            if let Some(difference) = fingerprinter.difference(&both) {
                self.note(format!("{key}: {difference}"));
            } else if !candidate.exists() {
                continue;
            }
            self.keys += 1;
            self.other_types.count(&candidate.kind);
            self.unordered += u64::from(candidate.is_compared_by_length());
            visit(key, &both);
        }
        Ok(())
    }

    /// Compares the function libraries. Before Redis 7 both servers refuse the command, which
    /// counts as having none.
    fn compare_functions(&mut self, pair: &mut Pair) -> Result<()> {
        let [stock, patched] =
            pair.call_all(&[Request::new("FUNCTION LIST WITHCODE")])?.map(|replies| {
                let field = |library: &Reply, name| {
                    library.field(name).map_or(Vec::new(), |it| it.bytes().into())
                };
                let libraries = replies[0]
                    .items()
                    .iter()
                    .map(|it| (field(it, "library_name"), field(it, "library_code")));
                std::collections::BTreeMap::from_iter(libraries)
            });
        let names = stock.keys().chain(patched.keys().filter(|&name| !stock.contains_key(name)));
        for name in names.filter(|&name| stock.get(name) != patched.get(name)) {
            self.note(format!(
                "the function library \"{}\": its code differs, or only one server has it",
                preview(name, 80)
            ));
        }
        Ok(())
    }

    fn note(&mut self, difference: String) {
        self.differing += 1;
        if self.first_differences.len() < MOST_NAMED {
            self.first_differences.push(difference);
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        serde_json::json!({
            "same": self.differing == 0,
            "keys": self.keys,
            "differing": self.differing,
            "first_differences": self.first_differences,
            "out_of_order": self.out_of_order,
            "first_out_of_order": self.first_out_of_order,
        })
    }

    /// Returns the first differences, one on each line and indented.
    pub fn listed_differences(&self) -> String {
        self.first_differences.iter().map(|line| format!("           {line}\n")).collect()
    }
}
