//! `bmsctl gauge`.

mod bus;
mod calibrate;
mod files;
mod interrupt;
mod learn;
mod name;
mod parameters;
mod simulator;
mod status;
mod target;
mod value;

use target::Target;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show the readings and flags. The gauge is not unsealed.
    Status,
    /// Show one parameter, or all but the keys.
    Get {
        /// Class/Subclass/Name in any case, or a part that fits only one parameter.
        name: Option<String>,
    },
    /// Change one parameter. Values are as stored, so not scaled for a large pack.
    Set {
        /// Class/Subclass/Name in any case, or a part that fits only one parameter.
        name: String,
        /// Such as 2200, 4,2V, -5°C, 0x41D9 or 2024-03-01.
        #[arg(allow_hyphen_values = true)]
        value: String,
    },
    /// Correct the gauge against a reference instrument.
    #[command(subcommand)]
    Calibrate(calibrate::Command),
    /// Guide a learning cycle, step by step. It switches nothing and does not protect the pack.
    Learn(learn::Arguments),
    #[command(flatten)]
    Files(files::Command),
}

pub fn run(Arguments { target, command }: Arguments) -> anyhow::Result<()> {
    match command {
        Command::Status => status::run(&target),
        Command::Get { name: None } => parameters::get_all(&target),
        Command::Get { name: Some(name) } => parameters::get(&name, &target),
        Command::Set { name, value } => parameters::set(&name, &value, &target),
        Command::Calibrate(command) => calibrate::run(command, &target),
        Command::Learn(arguments) => learn::run(arguments, &target),
        Command::Files(command) => files::run(command, &target),
    }
}

/// What comes between showing a change and writing it: consent, then a backup.
fn prepare_write(question: &str, gauge: &mut target::Gauge, target: &Target) -> anyhow::Result<()> {
    target.confirm(question)?;
    files::back_up(gauge, target)?;
    interrupt::check()
}
