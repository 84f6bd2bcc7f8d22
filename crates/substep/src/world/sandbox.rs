//! The [`Host`] for a program that nobody has vouched for.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use substep_runtime::host::Sink;
use substep_runtime::{Error, Host};

/// Lets a program read the plain files in one folder and below it, and use the console and the
/// clock. It changes no file, and sees no environment variable.
pub struct Sandbox<H> {
    world: H,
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

impl<H> Sandbox<H> {
    /// A program that has no file has no folder, and can read nothing.
    pub fn new(world: H, program: Option<&Path>) -> Sandbox<H> {
        let folder = program.and_then(Path::parent).and_then(|given| {
            let real = Path::new(".").join(given).canonicalize().ok()?;
            Some(Folder { given: given.to_owned(), real })
        });
        Sandbox { world, folder }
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
            let next = place.join(part);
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

impl<H: Host> Host for Sandbox<H> {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        self.world.write(sink, bytes)
    }

    fn flush(&mut self, sink: Sink) -> io::Result<()> {
        self.world.flush(sink)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.world.read_line()
    }

    fn read_file(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.find(path)?;
        self.world.read_file(&path)
    }

    fn create_file(&mut self, _: &Path, _: bool) -> io::Result<u32> {
        refused("lets no file be written")
    }

    fn delete_file(&mut self, _: &Path) -> io::Result<()> {
        refused("lets no file be deleted")
    }

    fn file_exists(&mut self, path: &Path) -> bool {
        self.find(path).is_ok()
    }

    fn clock(&mut self) -> f64 {
        self.world.clock()
    }

    fn entropy(&mut self) -> u64 {
        self.world.entropy()
    }

    fn command_line(&mut self) -> Vec<String> {
        self.world.command_line()
    }

    fn interrupted(&mut self) -> bool {
        self.world.interrupted()
    }

    fn is_interrupting(&self) -> bool {
        self.world.is_interrupting()
    }

    fn interruption(&self) -> Error {
        self.world.interruption()
    }
}
