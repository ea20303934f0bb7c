//! Tests of the reader, through its one entry point.
