//! Runs the host board's executable.

use crate::tool::Tool;
use crate::ui::Ui;
use anyhow::{Context, Result};
use std::path::Path;
use std::time::{Duration, Instant};

/// Lets a program that reaches the limit by itself stop in its own way, with its output flushed.
const GRACE: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(2);

pub fn run(ui: &Ui, executable: &Path, limit: Option<Duration>) -> Result<u8> {
    let mut command = Tool::at(executable).in_folder(Path::new(".")).command(ui)?;
    match limit {
        Some(limit) => command.env(
            "OMICROB_RUN_FOR_MS",
            limit.as_micros().div_ceil(1000).to_string(),
        ),
        None => command.env_remove("OMICROB_RUN_FOR_MS"),
    };
    let mut child = command
        .spawn()
        .with_context(|| format!("cannot run `{}`", executable.display()))?;
    if let Some(limit) = limit {
        let start = Instant::now();
        while child.try_wait()?.is_none() {
            if start.elapsed().saturating_sub(GRACE) > limit {
                child.kill()?;
                child.wait()?;
                return Ok(0);
            }
            std::thread::sleep(POLL);
        }
    }
    super::exit_status(child.wait()?, "the program")
}
