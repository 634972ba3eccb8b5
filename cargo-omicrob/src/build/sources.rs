//! The source files of a project or of a local dependency.
//!
//! The compilers get decoded copies, under the same relative paths, in a folder of the build.
//! Messages thus name the user's files, and no output lands beside them.

use crate::diagnostic::Diagnostic;
use crate::files;
use anyhow::{Context, Result, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const OCAML_EXTENSIONS: &[&str] = &["ml", "mli", "mll", "mly"];
const C_EXTENSIONS: &[&str] = &["c", "h"];

/// Deeper than this, the folders are a loop of symbolic links.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Debug, Hash)]
pub struct Source {
    /// Relative, with forward slashes and the extension in lower case.
    pub path: String,
    pub text: Vec<u8>,
}

impl Source {
    pub fn extension(&self) -> &str {
        self.path
            .rsplit_once('.')
            .map_or("", |(_, extension)| extension)
    }

    pub fn is_ocaml(&self) -> bool {
        OCAML_EXTENSIONS.contains(&self.extension())
    }

    pub fn copy_into(&self, folder: &Path) -> Result<()> {
        files::write(&folder.join(&self.path), &self.text)
    }
}

/// The module that the file at `path` defines.
pub fn module_name(path: &str) -> String {
    let file = path.rsplit('/').next().unwrap_or(path);
    let mut name = file.split('.').next().unwrap_or(file).to_owned();
    if let Some(initial) = name.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    name
}

/// The OCaml and C files under `folder`, with paths that start with `prefix`.
pub fn collect(folder: &Path, prefix: &str) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    if folder.is_dir() {
        walk(folder, prefix, 0, &mut sources)?;
    }
    sources.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(sources)
}

fn walk(folder: &Path, prefix: &str, depth: usize, sources: &mut Vec<Source>) -> Result<()> {
    if depth > MAX_DEPTH {
        bail!("the folders of `{prefix}` have no end; remove the symbolic link that loops");
    }
    let context = || format!("cannot list `{}`", folder.display());
    for entry in folder.read_dir().with_context(context)? {
        let path = entry.with_context(context)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with(['.', '#']) {
            continue;
        }
        if path.is_dir() {
            let holds_outputs = name == "_build" || path.join("omicrob/.lock").exists();
            if !holds_outputs {
                walk(&path, &format!("{prefix}/{name}"), depth + 1, sources)?;
            }
        } else if let Some((stem, extension)) = name.rsplit_once('.') {
            let extension = extension.to_lowercase();
            if OCAML_EXTENSIONS.contains(&&*extension) || C_EXTENSIONS.contains(&&*extension) {
                let text = files::read_source(&path)?;
                sources.push(Source {
                    path: format!("{prefix}/{stem}.{extension}"),
                    text,
                });
            }
        }
    }
    Ok(())
}

/// Refuses two files that would define the same module.
pub fn check_distinct<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Result<()> {
    let mut seen = BTreeMap::new();
    for source in sources.into_iter().filter(|source| source.is_ocaml()) {
        let module = module_name(&source.path);
        if let Some(first) =
            seen.insert((module.clone(), source.extension() == "mli"), &source.path)
        {
            bail!(
                Diagnostic::error(format!(
                    "`{first}` and `{}` both define the module `{module}`",
                    source.path
                ))
                .help("rename one: all folders share one set of module names")
            );
        }
    }
    Ok(())
}

/// Each identifier that follows a backquote.
pub fn variant_names<'a>(texts: impl IntoIterator<Item = &'a [u8]>) -> Vec<String> {
    let mut names = BTreeSet::new();
    for rest in texts
        .into_iter()
        .flat_map(|text| text.split(|&byte| byte == b'`').skip(1))
    {
        let rest = rest.trim_ascii_start();
        let length = rest
            .iter()
            .take_while(|&&byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte))
            .count();
        if rest
            .first()
            .is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'_')
        {
            names.insert(String::from_utf8_lossy(&rest[..length]).into_owned());
        }
    }
    names.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variants_are_found_with_or_without_a_space() {
        let text = b"function `Red | ` dark_2' -> '`' | `Red -> `";
        assert_eq!(variant_names([&text[..]]), ["Red", "dark_2'"]);
    }
}
