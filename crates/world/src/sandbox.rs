//! The [`Files`] of a program that nobody has vouched for.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf, Prefix};

use substep_runtime::host::Files;

/// Lets a program read the plain files in one folder and below it, and change none.
pub struct Sandbox {
    files: Box<dyn Files>,
    folder: Option<Folder>,
}

struct Folder {
    /// As the program's own path has it, and so as `load` will spell it.
    given: PathBuf,
    /// With no link and no `..` in it.
    real: PathBuf,
}

fn refused<T>(reason: &str) -> io::Result<T> {
    Err(io::Error::new(ErrorKind::PermissionDenied, format!("the sandbox {reason}")))
}

/// What is outside gets this answer whether it exists or not.
fn outside<T>() -> io::Result<T> {
    refused("allows only the plain files in the program's own folder")
}

impl Sandbox {
    /// A program that has no file has no folder, and can read nothing.
    pub fn new(files: Box<dyn Files>, program: Option<&Path>) -> Sandbox {
        let folder = program.and_then(Path::parent).and_then(|given| {
            let real = Path::new(".").join(given).canonicalize().ok()?;
            Some(Folder { given: given.to_owned(), real })
        });
        Sandbox { files, folder }
    }

    /// The real name of a file that may be read. The path is followed a part at a time, and may
    /// pass only through the folder and those that hold it.
    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let Some(Folder { given, real }) = &self.folder else { return outside() };
        let (mut place, rest) = match path.strip_prefix(given) {
            Ok(rest) => (real.clone(), rest),
            Err(_) => (Path::new(".").canonicalize()?, path),
        };
        for part in rest.components() {
            // On Windows, merely looking at `\\host\share` would connect to that computer.
            if let Component::Prefix(prefix) = part
                && !matches!(prefix.kind(), Prefix::Disk(_) | Prefix::VerbatimDisk(_))
            {
                return outside();
            }
            let next = place.join(part);
            if let Component::Prefix(_) = part {
                place = next;
                continue;
            }
            place = match next.canonicalize() {
                Ok(next) if next.starts_with(real) || real.starts_with(&next) => next,
                Err(error) if place.starts_with(real) && !next.is_symlink() => return Err(error),
                _ => return outside(),
            };
        }
        if place.starts_with(real) && place.is_file() { Ok(place) } else { outside() }
    }

    /// As [`Sandbox::resolve`], but a name that leads out from the working folder is tried from
    /// the program's folder, where `load` would find it.
    fn find(&self, path: &Path) -> io::Result<PathBuf> {
        self.resolve(path).or_else(|error| match &self.folder {
            Some(Folder { given, .. }) if path.is_relative() && !path.starts_with(given) => {
                self.resolve(&given.join(path))
            }
            _ => Err(error),
        })
    }
}

impl Files for Sandbox {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.find(path)?;
        self.files.read(&path)
    }

    fn exists(&mut self, path: &Path) -> bool {
        self.find(path).is_ok()
    }

    fn create(&mut self, _: &Path, _: bool) -> io::Result<u32> {
        refused("lets no file be written")
    }

    fn delete(&mut self, _: &Path) -> io::Result<()> {
        refused("lets no file be deleted")
    }
}
