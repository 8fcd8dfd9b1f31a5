//! What the page asks.

use std::path::PathBuf;

use resolvent::{Options, Parsed, ReadError, ReadOptions};
use serde::Deserialize;

/// The module's memory ends at 1 GiB. A search stops before that, with what it has.
const MEMORY_LIMIT: usize = 800 << 20;

pub type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Deserialize)]
pub struct Request {
    pub problem: File,
    pub tables: Vec<File>,
    pub question: Question,
}

#[derive(Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase")]
pub enum Question {
    Read,
    Solve,
    Explain {
        method: String,
        format: String,
        length: String,
        quiz: bool,
        function: String,
        branching: String,
        nodes: String,
        order: String,
    },
    Count {
        optimal: bool,
    },
    Best {
        count: usize,
    },
    Shortest {
        function: String,
    },
    Front,
    Why,
    Exercise {
        method: String,
        seed: u32,
    },
    Grade {
        stage: String,
        function: String,
        answer: String,
    },
}

impl Request {
    pub fn read(&self) -> Result<Parsed, ReadError> {
        let mut options = ReadOptions::default();
        options.table_folder = Some(PathBuf::new());
        for File { name, text } in &self.tables {
            // A browser does not tell a file's folder, so it serves for any path that ends in its name.
            let is_path = |quoted: &&str| {
                quoted.strip_suffix(name).is_some_and(|folder| folder.ends_with(['/', '\\']))
            };
            let paths = self.problem.text.split('"').filter(is_path).chain([&name[..]]);
            options
                .tables
                .extend(paths.map(|path| (PathBuf::from(path), text.clone().into_bytes())));
        }
        options.read(self.problem.text.as_bytes(), &self.problem.name)
    }
}

pub fn options() -> Options {
    let mut options = Options::default();
    options.memory_limit = Some(MEMORY_LIMIT);
    options
}

/// The one of `all` that has this name.
pub fn one_of<T>(name: &str, all: impl IntoIterator<Item = (&'static str, T)>) -> Fallible<T> {
    Ok(all
        .into_iter()
        .find(|(own, _)| *own == name)
        .ok_or(format!("there is no choice `{name}`"))?
        .1)
}
