//! Records what is to be replaced, and why the rest stays in C. Each check can only take functions
//! out of the plan.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use super::apply::fragments;
use crate::banner::Banner;
use crate::{Result, VERSION, failure};

pub type Names = BTreeSet<String>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Ziplist,
    Listpack,
    Quicklist,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::Ziplist, Self::Listpack, Self::Quicklist];

    pub fn name(self) -> &'static str {
        ["ziplist", "listpack", "quicklist"][self as usize]
    }

    /// The function that makes an empty list.
    pub fn constructor(self) -> &'static str {
        ["ziplistNew", "lpNew", "quicklistCreate"][self as usize]
    }

    /// What the names of its public functions start with.
    pub fn prefix(self) -> &'static str {
        ["ziplist", "lp", "quicklist"][self as usize]
    }
}

impl Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// Whether the user asked for the library's searches in t_zset.c.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wish {
    No,
    IfPossible,
    Required,
}

pub struct Plan {
    /// The formats that are still wanted, each with the functions of its header.
    pub declared: BTreeMap<Format, Names>,
    /// The functions that stay in C, each with the first reason that was found.
    pub kept: BTreeMap<String, String>,
    /// The ways in which the host is unlike Redis 7.0, by their names in src/facts.rs.
    pub facts: Vec<String>,
    /// The functions of t_zset.c that could call the library.
    pub searches: Names,
    /// The format of the tree's packed sorted sets.
    pub searched_format: Option<Format>,
    wish_for_searches: Wish,
    /// A line of the report for each file that stays in C as a whole.
    left_out: Vec<String>,
    /// The run fails if this format, or one before it in [`Format::ALL`], cannot be replaced.
    last_required: Format,
    requires_every_function: bool,
}

impl Plan {
    pub fn new(
        wanted: impl IntoIterator<Item = Format>,
        last_required: Format,
        requires_every_function: bool,
        wish_for_searches: Wish,
    ) -> Self {
        let declared = wanted.into_iter().map(|format| (format, Names::new())).collect();
        Self {
            declared,
            kept: BTreeMap::new(),
            facts: Vec::new(),
            searches: Names::new(),
            searched_format: None,
            wish_for_searches,
            left_out: Vec::new(),
            last_required,
            requires_every_function,
        }
    }

    pub fn formats(&self) -> Vec<Format> {
        self.declared.keys().copied().collect()
    }

    pub fn wants(&self, format: Format) -> bool {
        self.declared.contains_key(&format)
    }

    /// Leaves a whole file in C. Fails if that format was required.
    pub fn leave_out(&mut self, format: Format, reason: &str) -> Result<()> {
        if format <= self.last_required {
            return Err(failure!("cannot replace the {format}: {reason}"));
        }
        self.declared.remove(&format);
        self.left_out.push(format!("{format}.c stays in C: {reason}"));
        Ok(())
    }

    /// Leaves one function in C.
    pub fn keep(&mut self, function: &str, reason: &str) {
        self.kept.entry(function.into()).or_insert_with(|| reason.into());
    }

    /// The functions that nothing has ruled out so far.
    pub fn candidates(&self) -> Names {
        let declared = self.declared.values().flatten();
        declared.filter(|&name| !self.kept.contains_key(name)).cloned().collect()
    }

    pub fn check_requirement(&self) -> Result<()> {
        let kept = self.declared.values().flat_map(|names| self.kept_among(names));
        match kept.collect::<Vec<_>>().join("\n") {
            lines if lines.is_empty() || !self.requires_every_function => Ok(()),
            lines => Err(failure!("--require-all is not met:\n{lines}")),
        }
    }

    pub fn wants_searches(&self) -> bool {
        self.wish_for_searches != Wish::No
    }

    pub fn our_searches(&self) -> Names {
        self.searches.iter().filter(|&name| !self.kept.contains_key(name)).cloned().collect()
    }

    /// The searches, without the functions that move a member or count a range. No option requires
    /// those, because a fork only has to rename a variable for them to stay in C.
    fn searches_alone(&self) -> Names {
        self.searches.iter().filter(|name| fragments::of(name).is_none()).cloned().collect()
    }

    /// Leaves all of t_zset.c in C. Fails if `--sorted-sets` required the searches.
    pub fn leave_out_searches(&mut self, reason: &str) -> Result<()> {
        if self.wish_for_searches == Wish::Required {
            return Err(failure!("cannot search this tree's sorted sets: {reason}"));
        }
        self.searches.clear();
        self.left_out.push(format!("t_zset.c stays in C: {reason}"));
        Ok(())
    }

    pub fn check_searches(&self) -> Result<()> {
        match self.kept_among(&self.searches_alone()).join("\n") {
            lines if lines.is_empty() || self.wish_for_searches != Wish::Required => Ok(()),
            lines => Err(failure!("--sorted-sets is not met:\n{lines}")),
        }
    }

    pub fn banner(&self) -> Banner {
        let mut formats = Vec::from_iter(self.declared.keys().map(|it| it.name())).join(", ");
        if let Some(at) = formats.rfind(',') {
            formats.replace_range(at..=at, " and");
        }
        Banner { version: VERSION.into(), formats }
    }

    pub fn report(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (format, names) in &self.declared {
            let all = names.len();
            let kept = self.kept_among(names);
            lines.push(format!("{format}.h: {} of {all} functions are ours", all - kept.len()));
            lines.extend(kept);
        }
        if !self.searches.is_empty() {
            let ours = self.our_searches();
            let searches = self.searches_alone();
            let count = ours.intersection(&searches).count();
            lines.push(format!("t_zset.c: {count} of {} searches are ours", searches.len()));
            let others = ours.iter().filter_map(|name| Some(fragments::of(name)?.description));
            lines.extend(others.map(|description| format!("t_zset.c: {description} is ours")));
            lines.extend(self.kept_among(&self.searches));
        }
        [lines, self.left_out.clone()].concat()
    }

    fn kept_among(&self, names: &Names) -> Vec<String> {
        let line = |name| Some(format!("  {name} stays in C: {}", self.kept.get(name)?));
        names.iter().filter_map(line).collect()
    }
}
