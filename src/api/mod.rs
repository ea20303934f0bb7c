//! The public face of the library: a model, and one method for each command.

mod analyses;
mod model;
mod options;
mod session;

pub use model::Model;
pub use options::{Engine, Options};
pub use session::Session;
