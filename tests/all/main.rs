//! The tests that use the program and the library from outside. They are one program, which is linked once and keeps every core busy.

#[path = "../common/mod.rs"]
mod common;

mod captures;
mod claims;
mod data;
mod endings;
mod experiment;
mod fit;
mod formats;
mod front;
mod frr;
mod journal;
mod language;
mod layout;
mod learn;
mod library;
mod members;
mod misread;
mod ospf;
mod own_design;
mod process;
mod queries;
mod released;
mod routers;
mod solve;
mod steering;
mod tables;
mod understanding;
mod verify;
mod web;
