//! The table reader and `stoker import`.

mod command;
mod fuzz;
mod layouts;
mod public;
mod resampling;
mod times;
mod values;

use std::ffi::OsStr;
use std::io::Write;
use std::process::Command;

use stoker::input::table::{self, Options, Table};
use tempfile::NamedTempFile;

fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    file
}

fn read(content: impl AsRef<[u8]>) -> Table {
    table::read(file(content).path(), &Options::default()).unwrap()
}

struct Import {
    status: i32,
    csv: String,
    notes: String,
}

fn import_path(path: impl AsRef<OsStr>, args: &[&str]) -> Import {
    let output = Command::new(env!("CARGO_BIN_EXE_stoker"))
        .arg("import")
        .arg(path)
        .args(args)
        .output()
        .unwrap();
    Import {
        status: output.status.code().unwrap(),
        csv: String::from_utf8(output.stdout).unwrap(),
        notes: String::from_utf8(output.stderr).unwrap(),
    }
}

fn import(content: impl AsRef<[u8]>, args: &[&str]) -> Import {
    import_path(file(content).path(), args)
}

impl Import {
    #[track_caller]
    fn gives(self, csv: &str) -> Self {
        assert_eq!((self.status, self.csv.as_str()), (0, csv), "{}", self.notes);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.notes.contains(words), "no {words:?} in {}", self.notes);
        self
    }

    #[track_caller]
    fn refuses(self) -> Self {
        assert_eq!((self.status, self.csv.as_str()), (2, ""), "{}", self.notes);
        self
    }

    #[track_caller]
    fn times(&self) -> Vec<&str> {
        assert_eq!(self.status, 0, "{}", self.notes);
        self.csv
            .lines()
            .skip(1)
            .filter_map(|line| line.split(',').next())
            .collect()
    }
}
