//! Bytes to UML: containers, encodings and dialects.
