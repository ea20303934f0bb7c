//! Model checker and compiler for Executable UML.

mod source;
mod uml;
mod xmi;
