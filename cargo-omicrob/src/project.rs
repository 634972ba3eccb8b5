//! Where a project's files are, and where its outputs go.

use crate::diagnostic::Diagnostic;
use crate::files;
use crate::manifest::{self, Layer, Manifest};
use crate::ui::Ui;
use anyhow::{Context, Result, bail};
use std::fs::File;
use std::path::{Path, PathBuf};

pub struct Project {
    pub root: PathBuf,
    pub name: String,
    pub manifest: Manifest,
    /// `<target>/omicrob`.
    pub outputs: PathBuf,
    /// Whether `--board` chose the board.
    pub is_on_other_board: bool,
}

impl Project {
    pub fn open(ui: &Ui, manifest_path: Option<&Path>, board: Option<&str>) -> Result<Self> {
        let path = find_manifest(manifest_path)?;
        let manifest = Manifest::of_project(Layer::read(&path)?, board)?;
        manifest
            .warnings()
            .iter()
            .for_each(|warning| ui.warn(warning));
        let root = files::parent(&path).to_owned();
        let name = manifest.build.name.clone().unwrap_or_else(|| {
            root.file_name().map_or("firmware".into(), |name| {
                name.to_string_lossy().into_owned()
            })
        });
        Ok(Self {
            outputs: outputs_of(ui, &root)?,
            root,
            name,
            manifest,
            is_on_other_board: board.is_some(),
        })
    }

    /// The current folder, as a project for a bytecode file made elsewhere.
    pub fn around(ui: &Ui, bytecode: &Path, board: &str) -> Result<Self> {
        let root = std::env::current_dir()?;
        Ok(Self {
            name: bytecode.file_stem().map_or("firmware".into(), |name| {
                name.to_string_lossy().into_owned()
            }),
            manifest: Manifest::of_board(board, &root)?,
            outputs: outputs_of(ui, &root)?,
            is_on_other_board: true,
            root,
        })
    }

    /// The finished output with this extension.
    pub fn output(&self, extension: &str) -> PathBuf {
        self.board_folder()
            .join(format!("{}.{extension}", self.name))
    }

    /// The folder of the intermediate files, which only the holder of the lock may touch.
    pub fn work_folder(&self) -> PathBuf {
        self.board_folder().join("build").join(&self.name)
    }

    fn board_folder(&self) -> PathBuf {
        self.outputs.join(&self.manifest.board_name)
    }
}

/// The manifest that was named, or the nearest one from the current folder upwards.
pub fn find_manifest(named: Option<&Path>) -> Result<PathBuf> {
    let here = std::env::current_dir().context("cannot find the current folder")?;
    let found = match named {
        None => here.ancestors().find_map(manifest_in),
        Some(path) if path.is_dir() => manifest_in(path),
        Some(path) if path.ends_with("Cargo.toml") => manifest_in(files::parent(path)),
        Some(path) => path.is_file().then(|| path.to_owned()),
    };
    match (found, named) {
        (Some(path), _) => Ok(files::parent(&path)
            .canonicalize()?
            .join(path.file_name().unwrap_or_default())),
        (None, Some(path)) => bail!(
            Diagnostic::error(format!("there is no manifest at `{}`", path.display()))
                .help("give `--manifest-path` a project's Board.toml, or its folder")
        ),
        (None, None) => bail!(
            Diagnostic::error(format!(
                "there is no Board.toml in `{}` or above it",
                here.display()
            ))
            .help(
                "make a project with `cargo omicrob new NAME`, or here with `cargo omicrob init`"
            )
        ),
    }
}

/// Board.toml in any letter case, as the file systems of Windows and macOS would find it.
pub fn manifest_in(folder: &Path) -> Option<PathBuf> {
    let exact = folder.join(manifest::FILE_NAME);
    if exact.is_file() {
        return Some(exact);
    }
    let entries = folder.read_dir().ok()?.flatten();
    entries
        .filter(|entry| entry.file_name().eq_ignore_ascii_case(manifest::FILE_NAME))
        .map(|entry| entry.path())
        .min()
}

/// The plugin's folder in the target directory of the project at `root`.
pub fn outputs_of(ui: &Ui, root: &Path) -> Result<PathBuf> {
    let cargo_manifest = root.join("Cargo.toml");
    if cargo_manifest.is_file() {
        ui.detail("Running", "`cargo metadata --no-deps`");
        let mut command = cargo_metadata::MetadataCommand::new();
        command
            .manifest_path(&cargo_manifest)
            .current_dir(root)
            .no_deps();
        if let Some(folder) = target_from_environment()? {
            command.env("CARGO_TARGET_DIR", folder);
        }
        match command.exec() {
            Ok(metadata) => {
                return Ok(metadata
                    .target_directory
                    .into_std_path_buf()
                    .join("omicrob"));
            }
            // Without cargo, none of its settings can apply.
            Err(cargo_metadata::Error::Io(fault))
                if fault.kind() == std::io::ErrorKind::NotFound => {}
            Err(fault) => bail!(
                Diagnostic::error(format!(
                    "cargo cannot read `{}`",
                    files::shown(&cargo_manifest)
                ))
                .note(fault.to_string().trim())
                .help("a firmware's Cargo.toml needs only the line `[workspace]`")
            ),
        }
    }
    Ok(target_from_environment()?
        .unwrap_or_else(|| root.join("target"))
        .join("omicrob"))
}

fn target_from_environment() -> Result<Option<PathBuf>> {
    let folder = std::env::var_os("CARGO_TARGET_DIR").filter(|folder| !folder.is_empty());
    Ok(folder.map(std::path::absolute).transpose()?)
}

/// Keeps other builds out of `outputs` until the result is dropped, or the process ends.
pub fn lock(ui: &Ui, outputs: &Path) -> Result<File> {
    files::lock(&outputs.join(".lock"), || {
        ui.status("Blocking", "waiting for file lock on build directory")
    })
}
