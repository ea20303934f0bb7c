//! Model checker and compiler for Executable UML.

mod explicit;
mod language;
mod search;
mod project;
mod semantics;
mod source;
mod system;
mod uml;
mod xmi;
