#[derive(clap::Subcommand)]
pub enum Command { Chain }
pub fn run(_: Command) -> anyhow::Result<()> { anyhow::bail!("not built yet") }
