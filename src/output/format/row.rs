//! The values of a set of atoms for a list of branches, one row at a time and on every core.

use super::atom::{Atom, Field, Needs};
use super::batch::{self, Batch};
use super::name::write_name;
use super::object::{Loaded, Sources};
use crate::base::bytes::push_hex;
use crate::base::{Result, parallel, sys};
use crate::git::objects::{Abbrev, Reader};
use crate::git::repo::{Lazy, Repo};
use crate::query::{Branch, Inquiry, Kind, describe_detached_head};
use bstr::BString;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::path::Path;

/// Rows in one piece of work. Fewer would not repay a thread.
const CHUNK: usize = 512;

pub struct Sheet<'a> {
    repo: &'a Repo,
    atoms: &'a [Atom],
    branches: &'a [Branch],
    batches: Vec<Option<Batch>>,
    /// For the branch's own object, and for the one that it peels to.
    needs: [Needs; 2],
    sources: Sources<'a>,
    head: BString,
    detached: Lazy<BString>,
    checkouts: Lazy<FxHashMap<&'a [u8], &'a Path>>,
}

pub struct Row<'a> {
    table: &'a Sheet<'a>,
    at: usize,
    reader: Option<Reader<'a>>,
    objects: [Loaded; 2],
}

impl<'a> Sheet<'a> {
    pub fn new<'r: 'a>(
        atoms: &'a [Atom],
        inquiry: &mut Inquiry<'r>,
        branches: &'a [Branch],
    ) -> Result<Self> {
        let repo = inquiry.repo;
        let mut needs = [Needs::Nothing; 2];
        for atom in atoms {
            match atom {
                Atom::Object { field, peeled } => {
                    needs[0] = needs[0].max(Needs::Header);
                    needs[usize::from(*peeled)] = needs[usize::from(*peeled)].max(Needs::of(field));
                }
                Atom::Nothing | Atom::Describe { .. } => needs[0] = needs[0].max(Needs::Header),
                _ => {}
            }
        }
        let batches = atoms
            .iter()
            .map(|atom| batch::compute(atom, inquiry, branches))
            .collect::<Result<_>>()?;
        let (head, sources) = (repo.head()?.name, Sources::new(repo));
        Ok(Self {
            repo,
            atoms,
            branches,
            batches,
            needs,
            sources,
            head,
            detached: Lazy::default(),
            checkouts: Lazy::default(),
        })
    }

    /// Call `visit` for each of `rows`, with a value that it fills for each run of rows.
    pub fn map<T: Default + Send>(
        &'a self,
        rows: Range<usize>,
        visit: impl Fn(&mut Row, &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        // Verifiers talk to the user, so they run in order.
        let verifies = self
            .atoms
            .iter()
            .any(|atom| matches!(atom, Atom::Object { field: Field::Signature(_), .. }));
        let new_row = || Row { table: self, at: 0, reader: None, objects: Default::default() };
        parallel::map_chunks(
            &rows.collect::<Vec<_>>(),
            if verifies { usize::MAX } else { CHUNK },
            new_row,
            |row, places| {
                let mut value = T::default();
                for &at in places {
                    row.at = at;
                    visit(row, &mut value)?;
                }
                Ok(value)
            },
        )
    }
}

impl<'a> Row<'a> {
    fn reader(&mut self) -> Result<&mut Reader<'a>> {
        let reader = self
            .reader
            .take()
            .map_or_else(|| self.table.repo.objects().map(|objects| objects.reader()), Ok)?;
        Ok(self.reader.insert(reader))
    }

    /// Read the objects that the atoms need. Call it before asking for any value.
    pub fn load(&mut self) -> Result<()> {
        let (branch, [own_needs, peeled_needs]) = (&self.table.branches[self.at], self.table.needs);
        if own_needs == Needs::Nothing {
            return Ok(());
        }
        let [mut own, mut peeled] = std::mem::take(&mut self.objects);
        let reader = self.reader()?;
        own.load(reader, branch.id, own_needs, &branch.name)?;
        peeled.kind = None;
        if peeled_needs != Needs::Nothing && own.kind == Some(gix::objs::Kind::Tag) {
            let Some((id, _)) = reader.peel(&branch.id)? else { bail!("bad tag") };
            peeled.load(reader, id, peeled_needs, &branch.name)?;
        }
        self.objects = [own, peeled];
        Ok(())
    }

    pub fn write(&mut self, atom: usize, out: &mut Vec<u8>) -> Result<()> {
        let table = self.table;
        let (repo, branch) = (table.repo, &table.branches[self.at]);
        match (&table.atoms[atom], &table.batches[atom]) {
            (_, Some(Batch::Text(texts))) => out.extend_from_slice(&texts[self.at]),
            (Atom::CheckoutDate(date), Some(Batch::Moments(moments))) => {
                date.write(moments[self.at].map(|moment| (moment.time, moment.zone)), out)?
            }
            (&Atom::RefName { style, peeled } | &Atom::Symref { style, peeled }, _) => {
                match (&table.atoms[atom], &branch.symref) {
                    (Atom::Symref { .. }, Some(name)) => write_name(repo, name, style, out)?,
                    (Atom::Symref { .. }, None) => {}
                    _ if branch.kind == Kind::Detached => {
                        out.extend_from_slice(table.detached.get(|| describe_detached_head(repo))?)
                    }
                    _ => write_name(repo, &branch.name, style, out)?,
                }
                out.extend_from_slice(if peeled { b"^{}" } else { b"" });
            }
            (Atom::Head, _) => out.push(if branch.name == table.head { b'*' } else { b' ' }),
            (Atom::Flag, _) => out.extend(bstr::join(
                ",",
                [branch.symref.as_ref().map(|_| "symref"), branch.packed.then_some("packed")]
                    .into_iter()
                    .flatten(),
            )),
            (Atom::WorktreePath, _) if branch.kind == Kind::Local => {
                out.extend(
                    table
                        .checkouts
                        .get(|| repo.checkouts())?
                        .get(&branch.name[..])
                        .into_iter()
                        .flat_map(sys::bytes),
                );
            }
            (Atom::ObjectName(Some(Abbrev::Full)), _) => push_hex(out, &branch.id),
            (Atom::ObjectName(length), _) => {
                self.reader()?.abbreviate(&branch.id, length.unwrap_or(repo.settings.abbrev), out)
            }
            (Atom::Object { field, peeled }, _) => {
                if let Some(reader) = &mut self.reader {
                    self.objects[usize::from(*peeled)].write(field, &table.sources, reader, out)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The value of an atom that sorts as a number.
    pub fn number(&mut self, atom: usize) -> Result<u64> {
        match (&self.table.atoms[atom], &self.table.batches[atom], &mut self.reader) {
            // The line of the log orders checkouts within a second.
            (_, Some(Batch::Moments(moments)), _) => Ok(moments[self.at]
                .map_or(0, |moment| moment.time << 24 | u64::from(moment.line.min((1 << 24) - 1)))),
            (Atom::Object { field, peeled }, _, Some(reader)) => {
                Ok(self.objects[usize::from(*peeled)].number(field, reader)?.unwrap_or(0))
            }
            _ => Ok(0),
        }
    }
}
