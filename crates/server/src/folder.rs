//! The world of a program that is being served: its file, the files beside it, and a clock.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Instant, SystemTime};
use std::{fs, io};

use substep_runtime::host::Files;
use substep_runtime::{Host, Settings, source};
use substep_web::{Program, World};
use substep_world::{Sandbox, describe, memory};

const MOST_WATCHED: usize = 256;

/// What tells one version of a file from the next. A missing file has none.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
struct Watched {
    stamps: BTreeMap<PathBuf, Stamp>,
    revision: u64,
}

/// As [`Files`] it reads any file and watches it, so it is only ever used inside a [`Sandbox`].
#[derive(Clone)]
pub struct Folder {
    file: PathBuf,
    settings: Settings,
    watched: Arc<Mutex<Watched>>,
    started: Instant,
}

impl Folder {
    pub fn of(file: PathBuf, settings: Settings) -> io::Result<Folder> {
        // Every run draws the same random numbers, so that views and variants can be compared.
        let seed = settings.seed.or_else(|| Some(RandomState::new().hash_one(())));
        let settings = Settings { seed, ..settings };
        let folder = Folder { file, settings, watched: Arc::default(), started: Instant::now() };
        folder.read_program().map(|_| folder)
    }

    /// The user has named this file, so it may be a link to anywhere.
    fn read_program(&self) -> io::Result<Vec<u8>> {
        self.read_watching(&self.file, self.settings.limits.source)
    }

    /// Goes up whenever a file that a run has read is found to have changed.
    pub fn revision(&self) -> u64 {
        let Ok(mut watched) = self.watched.lock() else { return 0 };
        let Watched { stamps, revision } = &mut *watched;
        for (path, known) in stamps {
            let now = stamp(path);
            *revision += u64::from(std::mem::replace(known, now) != now);
        }
        *revision
    }

    fn read_watching(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        if let Ok(mut watched) = self.watched.lock()
            && watched.stamps.len() < MOST_WATCHED
        {
            watched.stamps.entry(path.to_owned()).or_insert_with(|| stamp(path));
        }
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        memory::within(most, memory::read_up_to(most, fs::File::open(path)?)?)
    }
}

fn stamp(path: &Path) -> Stamp {
    let facts = fs::metadata(path).ok()?;
    Some((facts.modified().ok()?, facts.len()))
}

impl World for Folder {
    /// No request can choose another file.
    fn program(&self, _offered: Option<String>) -> Result<Program, String> {
        let name = self.file.display().to_string();
        match self.read_program() {
            Ok(bytes) => {
                Ok(Program { name, path: Some(self.file.clone()), text: source::decode(&bytes) })
            }
            Err(error) => Err(format!("cannot read {name}: {}", describe(&error))),
        }
    }

    fn settings(&self) -> Settings {
        self.settings.clone()
    }

    fn host(&self) -> Host {
        let files = Box::new(Sandbox::new(Box::new(self.clone()), Some(&self.file)));
        Host { files, clock: Box::new(substep_world::clock), ..Host::default() }
    }

    fn now(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }
}

impl Files for Folder {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_watching(path, self.settings.max_heap)
    }
}
