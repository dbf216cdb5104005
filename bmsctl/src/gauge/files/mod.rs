//! The gauge's commands that read or write files.

mod check;
mod flash;
mod restore;
mod save;
mod table;

use std::path::PathBuf;

pub use save::back_up;

use super::target::Target;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Save every parameter but the keys, as CSV that `restore` takes.
    Dump {
        /// Where to save it. Without a file it is printed.
        file: Option<PathBuf>,
    },
    /// Write the parameters of a dump or of bqStudio's .gg.csv.
    ///
    /// Keys, the use of the bus pins and the state of Impedance Track are left as they are.
    Restore {
        /// The file, of at most 8 MiB.
        file: PathBuf,
    },
    /// Validate a FlashStream, a .gg.csv or a dump, with no hardware.
    Check {
        /// The file, of at most 8 MiB, or - for standard input.
        file: PathBuf,
    },
    /// Replace all of data flash, keys included, with a FlashStream (.df.fs or .bq.fs).
    Flash {
        /// The file, of at most 8 MiB.
        file: PathBuf,
        /// Load a gauge that an interrupted run left in ROM mode.
        ///
        /// The ROM cannot identify itself, and smart batteries share its address, 0x0B: be sure
        /// that the device there is the gauge.
        #[arg(long)]
        resume: bool,
    },
}

pub fn run(command: Command, target: &Target) -> anyhow::Result<()> {
    match command {
        Command::Dump { file } => save::dump(file.as_deref(), target),
        Command::Restore { file } => restore::run(&file, target),
        Command::Check { file } => check::run(&file),
        Command::Flash { file, resume } => flash::run(&file, resume, target),
    }
}
