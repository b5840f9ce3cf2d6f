//! The counterparts of `unix.rs` for Windows, where R cannot fork.

use std::io::{self, Write};
use std::time::Duration;

/// None is ever made, since only forks have channels.
pub use std::net::TcpStream as Socket;

pub fn socket_pair() -> io::Result<(Socket, Socket)> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn send(mut socket: &Socket, bytes: &[u8]) -> io::Result<usize> {
    socket.write(bytes)
}

pub fn first_readable(_: &[&Socket], _: Duration) -> Option<usize> {
    None
}

/// Windows does not list the sockets of a process by number, so they keep their settings.
pub fn send_without_delay(_: u16) {}

pub fn close_input() {}

pub fn pause_openmp() {}

/// A process keeps its parent's number on Windows, also once that has ended. So any constant will do.
pub fn parent_id() -> u32 {
    0
}

pub fn spawn_without_signals(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().spawn(work).ok();
}

/// There the program taskkill does it.
pub fn kill(_: i32) {}

pub fn end_at_once() {
    std::process::exit(1);
}
