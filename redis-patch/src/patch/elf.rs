//! Reads the symbols of an object file, and the references between its sections.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget, SectionKind, SymbolKind};

use super::plan::Names;
use super::tools::read;
use crate::{Result, failure};

#[derive(Default)]
pub struct Symbols {
    pub functions: Names,
    /// The global symbols that are not functions.
    pub data: Names,
    pub local_functions: Vec<String>,
    pub undefined: Names,
    section_of: HashMap<String, usize>,
    sections: HashMap<usize, Section>,
}

/// What a function can reach, by calls and by references.
#[derive(Default)]
pub struct Reached {
    pub undefined: Names,
    /// The names of the variables' sections.
    pub variables: Names,
}

#[derive(Default)]
struct Section {
    /// The section's name, if it holds writable data.
    variable: Option<String>,
    /// The sections that this one refers to.
    leads_to: Vec<usize>,
    undefined: Vec<String>,
}

impl Symbols {
    pub fn of(path: &Path) -> Result<Self> {
        Self::parse(&read(path)?)
            .map_err(|error| failure!("{} is not an ELF object: {error}", path.display()))
    }

    fn parse(bytes: &[u8]) -> object::Result<Self> {
        let file = object::File::parse(bytes)?;
        let mut all = Self::default();
        for symbol in file.symbols() {
            let name = symbol.name()?.to_owned();
            match (symbol.section_index(), symbol.kind() == SymbolKind::Text) {
                (Some(section), true) if symbol.is_global() => {
                    all.section_of.insert(name.clone(), section.0);
                    all.functions.insert(name);
                }
                (Some(section), true) => {
                    all.section_of.entry(name.clone()).or_insert(section.0);
                    all.local_functions.push(name);
                }
                (None, _) if symbol.is_undefined() => all.undefined.extend([name]),
                _ if symbol.is_global() => all.data.extend([name]),
                _ => {}
            }
        }
        for section in file.sections() {
            use SectionKind::{Data, Tls, UninitializedData, UninitializedTls};
            let name = section.name()?;
            let is_variable =
                matches!(section.kind(), Data | Tls | UninitializedData | UninitializedTls)
                    && !name.starts_with(".data.rel.ro");
            let mut facts =
                Section { variable: is_variable.then(|| name.into()), ..Section::default() };
            for (_, relocation) in section.relocations() {
                let RelocationTarget::Symbol(index) = relocation.target() else { continue };
                let symbol = file.symbol_by_index(index)?;
                match symbol.section_index() {
                    Some(index) => facts.leads_to.push(index.0),
                    None => facts.undefined.push(symbol.name()?.into()),
                }
            }
            all.sections.insert(section.index().0, facts);
        }
        Ok(all)
    }

    /// Follows all references from `function`. The object must have been compiled with a section
    /// for each function and each variable.
    pub fn reached_from(&self, function: &str) -> Reached {
        let mut pending = Vec::from_iter(self.section_of.get(function).copied());
        let mut seen = HashSet::new();
        let mut reached = Reached::default();
        while let Some(index) = pending.pop() {
            if let Some(section) = self.sections.get(&index).filter(|_| seen.insert(index)) {
                pending.extend(&section.leads_to);
                reached.undefined.extend(section.undefined.iter().cloned());
                reached.variables.extend(section.variable.clone());
            }
        }
        reached
    }
}
