//! The options of every subcommand that opens a console.

use crate::ui;

#[derive(clap::Args, Debug, Clone, Default)]
pub struct ConsoleArgs {
    /// The screens: standard, control-room, diagnostics, or the path of a layout file
    /// [default: by the size of the terminal]
    #[arg(long, value_name = "L")]
    pub layout: Option<String>,
    /// Draw with ASCII characters only (automatic outside UTF-8)
    #[arg(long)]
    pub ascii: bool,
}

impl ConsoleArgs {
    pub fn options(&self) -> ui::Options {
        ui::Options {
            layout: self.layout.clone(),
            ascii: self.ascii,
        }
    }
}
