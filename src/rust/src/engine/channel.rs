//! Carries messages between this process and its forks.
//!
//! A channel is a pair of connected sockets, and R knows each *end* by a number. They are no connections of R's, so
//! there can be more than 128 of them, and a run that calls `closeAllConnections()` leaves them open.
//! A message is its length in 8 bytes, and then so many bytes.

use super::system::{self, Socket};
use crate::r::{Local, Result, Value, Vector, guard, has_ended};
use extendr_api::prelude::*;
use rstreamrs_core::{Error, interrupt};
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;
use std::time::Duration;

/// How long a transfer waits before it looks for an interrupt, and at whether its peer is still alive.
const PATIENCE: Duration = Duration::from_millis(200);

/// The open ends, at their numbers.
static ENDS: Local<Vec<Option<Rc<Socket>>>> = Local::new(Vec::new());

fn add_end(socket: Socket) -> i32 {
    ENDS.with(|ends| {
        let number = ends.iter().position(Option::is_none).unwrap_or(ends.len());
        if number == ends.len() {
            ends.push(None);
        }
        ends[number] = Some(Rc::new(socket));
        number as i32
    })
}

fn find_end(number: usize) -> Result<Rc<Socket>> {
    ENDS.with(|ends| ends.get(number).cloned().flatten())
        .ok_or_else(|| Error::Invalid("The channel to a worker is not open.".into()))
}

fn open() -> io::Result<[Socket; 2]> {
    let pair: [Socket; 2] = system::socket_pair()?.into();
    for socket in &pair {
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.set_write_timeout(Some(PATIENCE))?;
    }
    Ok(pair)
}

/// Calls `step` with the count so far until `length` bytes have passed. Returns false if the `peer` has gone first.
///
/// A death does not always close the channel, since a process that the peer has forked holds its end too.
fn transfer(
    length: usize,
    peer: i32,
    mut step: impl FnMut(usize) -> io::Result<usize>,
) -> Result<bool> {
    let mut count = 0;
    while count < length {
        match step(count).map_err(|cause| cause.kind()) {
            Ok(more @ 1..) => count += more,
            Err(ErrorKind::Interrupted) => interrupt::check()?,
            Err(ErrorKind::WouldBlock) if has_ended(peer) == 0 => interrupt::check()?,
            _ => return Ok(false),
        }
    }
    Ok(true)
}

fn write_all(socket: &Socket, peer: i32, bytes: &[u8]) -> Result<bool> {
    transfer(bytes.len(), peer, |count| {
        system::send(socket, &bytes[count..])
    })
}

fn read_exact(mut socket: &Socket, peer: i32, bytes: &mut [u8]) -> Result<bool> {
    transfer(bytes.len(), peer, |count| socket.read(&mut bytes[count..]))
}

fn process_id(peer: Value) -> Result<i32> {
    Ok(peer.bounded("peer", 1, i32::MAX as u64)? as i32)
}

// The numbers of the two ends of a new channel.
#[extendr]
fn rs_open_channel() -> Robj {
    guard(|| {
        let pair = open().map_err(|cause| {
            Error::Capacity(format!("A channel to a worker cannot be opened: {cause}."))
        })?;
        Ok(pair.map(add_end).to_vec())
    })
}

#[extendr]
fn rs_close_end(end: Value) -> Robj {
    guard(|| {
        let number = end.length("end")?;
        ENDS.with(|ends| ends.get_mut(number).map(Option::take));
        Ok(())
    })
}

// For a new fork, which has inherited the ends that lead to its siblings.
#[extendr]
fn rs_close_other_ends(end: Value) -> Robj {
    guard(|| {
        let number = end.length("end")?;
        let kept = find_end(number)?;
        ENDS.with(|ends| {
            ends.fill(None);
            ends[number] = Some(kept);
        });
        Ok(())
    })
}

// Returns whether the whole message was sent. `peer` is the process at the other end.
#[extendr]
fn rs_send(end: Value, peer: Value, message: Value) -> Robj {
    guard(|| {
        let socket = find_end(end.length("end")?)?;
        let peer = process_id(peer)?;
        let message = message.bytes("message")?;
        let length = (message.len() as u64).to_le_bytes();
        Ok(write_all(&socket, peer, &length)? && write_all(&socket, peer, message)?)
    })
}

// Waits for the next message. Returns `NULL` if the process `peer` has gone without sending all of it.
#[extendr]
fn rs_receive(end: Value, peer: Value) -> Robj {
    guard(|| {
        let socket = find_end(end.length("end")?)?;
        let peer = process_id(peer)?;
        let mut length = [0; 8];
        if !read_exact(&socket, peer, &mut length)? {
            return Ok(Nullable::Null);
        }
        let length = u64::from_le_bytes(length) as usize;
        let mut message = Vector::<u8>::new(length, "message")?;
        let is_whole = read_exact(&socket, peer, message.values())?;
        Ok(is_whole.then(|| message.finish().value().keep()).into())
    })
}

// The position of the first of `ends` that has something to say within so many `seconds`, or `NA`.
#[extendr]
fn rs_first_ready(ends: Value, seconds: Value) -> Robj {
    guard(|| {
        let numbers = ends.numbers("ends")?;
        let sockets = numbers.iter().map(|&number| find_end(number as usize));
        let sockets = sockets.collect::<Result<Vec<_>>>()?;
        let sockets: Vec<&Socket> = sockets.iter().map(Rc::as_ref).collect();
        let wait = Duration::from_secs_f64(seconds.number().unwrap_or(0.0));
        let ready = system::first_readable(&sockets, wait);
        interrupt::check()?;
        Ok(ready.map(|index| index as i32 + 1))
    })
}

// Turns off Nagle's algorithm for the sockets of a cluster. R writes a message in pieces of 4 KB, and each piece but
// the first would else wait for an acknowledgement, which Linux holds back for 40 ms.
#[extendr]
fn rs_send_without_delay(port: Value) -> Robj {
    guard(|| {
        system::send_without_delay(port.bounded("port", 0, u16::MAX.into())? as u16);
        Ok(())
    })
}

extendr_module! {
    mod channel;
    fn rs_close_end;
    fn rs_close_other_ends;
    fn rs_first_ready;
    fn rs_open_channel;
    fn rs_receive;
    fn rs_send;
    fn rs_send_without_delay;
}
