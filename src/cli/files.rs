//! Writes files so that a failure leaves the existing ones as they were.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

static INPUTS: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// Nothing may be saved in their place from now on.
pub fn protect<'a>(inputs: impl Iterator<Item = &'a Path>) {
    INPUTS.get_or_init(|| inputs.filter_map(|input| input.canonicalize().ok()).collect());
}

pub fn save_all(files: &[(&Path, impl AsRef<[u8]>)]) -> Result<()> {
    Drafts::new(files)?.move_in()
}

/// Files that are written beside their places, and not yet moved in.
pub struct Drafts<'a>(Vec<(&'a Path, &'a [u8], Option<Draft>)>);

type Draft = (NamedTempFile, PathBuf);

fn complaint(path: &Path) -> String {
    format!("cannot write `{}`", path.display())
}

impl<'a> Drafts<'a> {
    pub fn new(files: &'a [(&'a Path, impl AsRef<[u8]>)]) -> Result<Self> {
        let (mut drafts, mut taken) = (Vec::new(), INPUTS.get().cloned().unwrap_or_default());
        for (path, content) in files {
            let draft = draft(path, content.as_ref()).with_context(|| complaint(path))?;
            if let Some((_, place)) = &draft {
                ensure!(!taken.contains(place), "{}: it is an input, or another output", complaint(path));
                taken.push(place.clone());
            }
            drafts.push((*path, content.as_ref(), draft));
        }
        Ok(Self(drafts))
    }

    pub fn move_in(self) -> Result<()> {
        self.0.into_iter().try_for_each(|(path, content, draft)| {
            let moved =
                draft.map_or_else(|| std::fs::write(path, content), |(file, place)| Ok(file.persist(place).map(drop)?));
            moved.with_context(|| complaint(path))
        })
    }
}

/// `None` for a device or a pipe, which cannot be replaced.
fn draft(path: &Path, content: &[u8]) -> io::Result<Option<Draft>> {
    let existing = std::fs::metadata(path).ok();
    let place = match &existing {
        Some(existing) if existing.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Some(existing) if !existing.is_file() => return Ok(None),
        Some(_) => path.canonicalize()?,
        None => std::path::absolute(path)?,
    };
    let mut file =
        tempfile::Builder::new().make_in(place.parent().unwrap_or(&place), |draft| std::fs::File::create_new(draft))?;
    file.write_all(content)?;
    existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
    Ok(Some((file, place)))
}
