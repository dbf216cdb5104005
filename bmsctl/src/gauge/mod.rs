//! `bmsctl gauge`.

mod bus;
mod files;
mod interrupt;
mod simulator;
mod target;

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
    #[command(flatten)]
    Files(files::Command),
}

pub fn run(Arguments { target, command }: Arguments) -> anyhow::Result<()> {
    match command {
        Command::Files(command) => files::run(command, &target),
    }
}
