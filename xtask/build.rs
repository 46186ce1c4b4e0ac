//! Gives the experiments the version of all that their results depend on.

use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::{fs, io};

fn listed(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn digest(path: &Path, hasher: &mut impl Hasher) -> io::Result<()> {
    if path.is_dir() {
        return listed(path)?.iter().try_for_each(|inner| digest(inner, hasher));
    }
    fs::read(path).map(|bytes| hasher.write(&bytes))
}

fn main() -> io::Result<()> {
    let sources =
        listed(Path::new("../crates"))?.into_iter().map(|folder| folder.join("src")).filter(|folder| folder.is_dir());
    let mut hasher = fnv::FnvHasher::default();
    for path in sources.chain(["src", "../Cargo.lock", "../fixtures/backbones", "../fixtures/small"].map(PathBuf::from))
    {
        println!("cargo::rerun-if-changed={}", path.display());
        digest(&path, &mut hasher)?;
    }
    println!("cargo::rustc-env=CODE_VERSION={:016x}", hasher.finish());
    Ok(())
}
