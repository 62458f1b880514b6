//! The values of a set of atoms for a list of branches, one row at a time and on every core.

use super::atom::{Atom, Field, Needs, Sides};
use super::batch::{self, Batch};
use super::name::write_name;
use super::object::{Loaded, Sources};
use crate::base::bytes::push_hex;
use crate::base::{Result, parallel, sys};
use crate::git::objects::{Abbrev, Reader};
use crate::git::refs::FullName;
use crate::git::repo::{Lazy, Repo};
use crate::query::{Branch, Inquiry, Kind, describe_detached_head};
use bstr::BString;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::path::Path;

/// Rows in one piece of work. Fewer would not repay a thread.
const CHUNK: usize = 512;

/// Atoms across, branches down.
pub(crate) struct Sheet<'a> {
    repo: &'a Repo,
    atoms: &'a [Atom],
    branches: &'a [Branch],
    /// One for each atom, and empty for those that each row answers by itself.
    batches: Vec<Batch>,
    needs: Sides<Needs>,
    sources: Sources<'a>,
    head: FullName,
    detached: Lazy<BString>,
    checkouts: Lazy<FxHashMap<&'a [u8], &'a Path>>,
}

/// One thread's place in a sheet.
pub(crate) struct SheetRow<'a> {
    sheet: &'a Sheet<'a>,
    at: usize,
    reader: Option<Reader<'a>>,
    objects: Sides<Loaded>,
}

impl<'a> Sheet<'a> {
    /// Work out the atoms that are answered for all branches at once.
    pub fn new<'r: 'a>(
        atoms: &'a [Atom],
        inquiry: &mut Inquiry<'r>,
        branches: &'a [Branch],
    ) -> Result<Self> {
        let (repo, mut needs, mut batches) = (inquiry.repo, Sides::<Needs>::default(), Vec::new());
        for atom in atoms {
            needs.own = needs.own.max(atom.needs().own);
            needs.peeled = needs.peeled.max(atom.needs().peeled);
            batches.push(if let Atom::Joint(joint) = atom {
                batch::compute(joint, inquiry, branches)?
            } else {
                Batch::default()
            });
        }
        Ok(Self {
            repo,
            atoms,
            branches,
            batches,
            needs,
            sources: Sources::new(repo),
            head: repo.head()?.name,
            detached: Lazy::default(),
            checkouts: Lazy::default(),
        })
    }

    /// Call `visit` for each of `rows`, with a value that it fills for each run of rows.
    pub fn map<T: Default + Send>(
        &'a self,
        rows: Range<usize>,
        visit: impl Fn(&mut SheetRow, &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        // Verifiers talk to the user, so they run in order.
        let verifies =
            |atom: &Atom| matches!(atom, Atom::Object { field: Field::Signature(_), .. });
        let chunk = if self.atoms.iter().any(verifies) { usize::MAX } else { CHUNK };
        let new_row = || SheetRow { sheet: self, at: 0, reader: None, objects: Sides::default() };
        parallel::map_chunks(&rows.collect::<Vec<_>>(), chunk, new_row, |row, places| {
            let mut value = T::default();
            for &at in places {
                row.at = at;
                row.load()?;
                visit(row, &mut value)?;
            }
            Ok(value)
        })
    }
}

/// The reader in `slot`, which opens the objects only once an atom needs them.
fn opened<'s, 'a>(slot: &'s mut Option<Reader<'a>>, repo: &'a Repo) -> Result<&'s mut Reader<'a>> {
    Ok(match slot {
        Some(reader) => reader,
        None => slot.insert(repo.objects()?.reader()),
    })
}

impl SheetRow<'_> {
    /// Read the objects that the atoms need.
    fn load(&mut self) -> Result<()> {
        let (branch, needs) = (&self.sheet.branches[self.at], self.sheet.needs);
        if needs.own == Needs::Nothing {
            return Ok(());
        }
        let reader = opened(&mut self.reader, self.sheet.repo)?;
        let Sides { own, peeled } = &mut self.objects;
        own.load(reader, branch.id, needs.own, &branch.name)?;
        peeled.kind = None;
        if needs.peeled != Needs::Nothing && own.kind == Some(gix::objs::Kind::Tag) {
            let Some((id, _)) = reader.peel(&branch.id)? else { bail!("bad tag") };
            peeled.load(reader, id, needs.peeled, &branch.name)?;
        }
        Ok(())
    }

    /// Append the value of the atom with this number.
    pub fn write(&mut self, atom: usize, out: &mut Vec<u8>) -> Result<()> {
        let sheet = self.sheet;
        let (repo, branch) = (sheet.repo, &sheet.branches[self.at]);
        let suffix = |peeled: bool| if peeled { &b"^{}"[..] } else { b"" };
        match &sheet.atoms[atom] {
            Atom::Joint(_) => out.extend_from_slice(&sheet.batches[atom].texts[self.at]),
            &Atom::RefName { style, peeled } => {
                if branch.kind == Kind::Detached {
                    out.extend_from_slice(sheet.detached.get(|| describe_detached_head(repo))?);
                } else {
                    write_name(repo, &branch.name, style, out)?;
                }
                out.extend_from_slice(suffix(peeled));
            }
            &Atom::Symref { style, peeled } => {
                if let Some(name) = &branch.symref {
                    write_name(repo, name, style, out)?;
                }
                out.extend_from_slice(suffix(peeled));
            }
            Atom::Head => out.push(if branch.name == sheet.head { b'*' } else { b' ' }),
            Atom::Flag => {
                let flags = [
                    branch.symref.is_some().then_some("symref"),
                    branch.packed.then_some("packed"),
                ];
                out.extend(bstr::join(",", flags.into_iter().flatten()));
            }
            Atom::WorktreePath => {
                if branch.kind == Kind::Local
                    && let Some(path) =
                        sheet.checkouts.get(|| repo.checkouts())?.get(&branch.name[..])
                {
                    out.extend_from_slice(&sys::path_bytes(path));
                }
            }
            Atom::ObjectName(Some(Abbrev::Full)) => push_hex(out, &branch.id),
            Atom::ObjectName(length) => {
                let length = length.unwrap_or(repo.settings.abbrev);
                opened(&mut self.reader, repo)?.abbreviate(&branch.id, length, out);
            }
            Atom::Object { field, peeled } => {
                let object = if *peeled { &mut self.objects.peeled } else { &mut self.objects.own };
                object.write(field, &sheet.sources, opened(&mut self.reader, repo)?, out)?;
            }
            // As sort keys, all branches are alike in these.
            Atom::IsBase | Atom::Nothing | Atom::Color(_) | Atom::Rest | Atom::Control(_) => {}
        }
        Ok(())
    }

    /// The value of an atom that sorts as a number, or 0 where it has none.
    pub fn number(&mut self, atom: usize) -> Result<u64> {
        let Atom::Object { field, peeled } = &self.sheet.atoms[atom] else {
            return Ok(self.sheet.batches[atom].numbers.get(self.at).copied().unwrap_or(0));
        };
        let object = if *peeled { &self.objects.peeled } else { &self.objects.own };
        Ok(object.number(field, opened(&mut self.reader, self.sheet.repo)?)?.unwrap_or(0))
    }
}
