//! The advertisements of several texts, files and folders.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::advert::Advert;
use super::syntax::{self, Syntax};
use super::{isis, lines, ospf};
use crate::error::{FormatError, Result};
use crate::options::ReadOptions;
use crate::survey::listed;
use crate::{limits, text};

#[derive(Default)]
pub(super) struct Dumps {
    adverts: Vec<Advert>,
    /// They become advertisements last, since one dump may have the names that another lacks.
    listings: Vec<isis::Listing>,
    hosts: isis::Hosts,
}

impl Dumps {
    pub fn add_text(&mut self, text: &str, file: Option<Rc<str>>, notes: &mut Vec<String>) -> Result<()> {
        let mut last = None;
        let all = lines::of(text, file).inspect(|line| {
            self.hosts.learn(&line.text);
            last = Some(line.place.clone());
        });
        for passage in syntax::passages(all) {
            let (lines, vrf) = (&passage.lines, &passage.vrf);
            match passage.syntax {
                Syntax::Ospf => self.adverts.extend(ospf::text::read(lines, vrf)?),
                Syntax::OspfJson => self.adverts.extend(ospf::json::read(lines, vrf)?),
                Syntax::OspfJunos => self.adverts.extend(ospf::junos::read(lines, vrf, notes)?),
                Syntax::IsIs => self.listings.extend(isis::read(lines, vrf)?),
            }
            limits::NODES.check(self.adverts.len())?;
        }
        let unfinished = text.rsplit('\n').next().unwrap_or_default();
        if let Some(place) = last
            && unfinished.contains("etric")
            && unfinished.ends_with(|c: char| c.is_ascii_digit())
        {
            notes.push(format!("the dump stops within {place}, which may be cut short"));
        }
        Ok(())
    }

    pub fn add_path(&mut self, path: &Path, options: &ReadOptions, notes: &mut Vec<String>) -> Result<()> {
        if !path.is_dir() {
            let is_dump = self.add_file(path, options, notes)?;
            let refusal = || FormatError::new("--join takes a router's OSPF or IS-IS database, and this is none");
            return if is_dump { Ok(()) } else { Err(refusal().in_file(path)) };
        }
        let (mut count, mut others) = (0, Vec::new());
        for file in files_in(path)? {
            if self.add_file(&file, options, notes)? {
                count += 1;
            } else {
                others.push(file.file_name().unwrap_or_default().display().to_string());
            }
        }
        if count == 0 {
            return Err(
                FormatError::new("cannot read it: it is a folder, and holds no router's database").in_file(path)
            );
        }
        if !others.is_empty() {
            notes.push(format!("files of {} that hold no database are left out: {}", path.display(), listed(others)));
        }
        Ok(())
    }

    /// Whether the file is a dump.
    fn add_file(&mut self, path: &Path, options: &ReadOptions, notes: &mut Vec<String>) -> Result<bool> {
        let bytes = options.load(path)?;
        let Ok(text) = text::decode(&bytes, &mut Vec::new()) else { return Ok(false) };
        let is_dump = syntax::recognises(&text);
        if is_dump {
            self.add_text(&text, Some(path.display().to_string().into()), notes)?;
        }
        Ok(is_dump || self.hosts.learn_all(&text))
    }

    pub fn finish(mut self, notes: &mut Vec<String>) -> Result<Vec<Advert>> {
        self.adverts.extend(isis::adverts(self.listings, self.hosts, notes)?);
        Ok(self.adverts)
    }
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        paths.map_err(|error| FormatError::new(format_args!("cannot read it: {error}")).in_file(folder))?;
    paths.retain(|path| path.is_file() && !path.file_name().unwrap_or_default().to_string_lossy().starts_with('.'));
    paths.sort();
    Ok(paths)
}
