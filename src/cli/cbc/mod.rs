//! The command line of CBC.
