//! The system calls that Rust's standard library lacks, as safe functions.

use libc::c_int;
use std::io;
use std::mem::MaybeUninit;
use std::net::TcpStream;
use std::os::fd::{AsRawFd, FromRawFd};
use std::time::Duration;

pub use std::os::unix::net::UnixStream as Socket;
pub use std::os::unix::process::parent_id;

pub fn socket_pair() -> io::Result<(Socket, Socket)> {
    Socket::pair()
}

/// Like `write`, but a closed peer is only an error. R's handler for `SIGPIPE` would jump over Rust's frames.
pub fn send(socket: &Socket, bytes: &[u8]) -> io::Result<usize> {
    // macOS refuses to send more than 2 GB in one call.
    let length = bytes.len().min(1 << 30);
    let start = bytes.as_ptr().cast();
    // SAFETY: the socket is open, and the call reads no more than `bytes` has.
    let sent = unsafe { libc::send(socket.as_raw_fd(), start, length, libc::MSG_NOSIGNAL) };
    usize::try_from(sent).map_err(|_| io::Error::last_os_error())
}

/// Waits until one of `sockets` has bytes to read or was closed at its other end, and returns the first such index.
pub fn first_readable(sockets: &[&Socket], wait: Duration) -> Option<usize> {
    let request = |socket: &&Socket| libc::pollfd {
        fd: socket.as_raw_fd(),
        events: libc::POLLIN,
        revents: 0,
    };
    let mut requests: Vec<_> = sockets.iter().map(request).collect();
    let count = requests.len() as libc::nfds_t;
    // SAFETY: the call writes only within `requests`. If a signal cuts it short, they say that nothing is ready.
    unsafe { libc::poll(requests.as_mut_ptr(), count, wait.as_millis() as c_int) };
    requests.iter().position(|request| request.revents != 0)
}

/// The numbers of this process's open files, and that of the listing itself, which is closed again.
fn open_files() -> Vec<c_int> {
    let entries = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    let number = |entry: std::fs::DirEntry| entry.file_name().to_str()?.parse().ok();
    entries.filter_map(number).collect()
}

/// Makes this process's TCP sockets on `port`, at either end, send small writes at once.
pub fn send_without_delay(port: u16) {
    for number in open_files() {
        // SAFETY: the call touches no memory, and only fails for a number that is not open.
        let flags = unsafe { libc::fcntl(number, libc::F_GETFD) };
        if flags < 0 {
            continue;
        }
        // SAFETY: the number is open, and `ManuallyDrop` leaves it so. Each call below fails unless it is a TCP socket.
        let socket = std::mem::ManuallyDrop::new(unsafe { TcpStream::from_raw_fd(number) });
        let ends = [socket.local_addr(), socket.peer_addr()];
        if ends.iter().flatten().any(|end| end.port() == port) {
            socket.set_nodelay(true).ok();
        }
    }
}

/// Makes standard input empty, so that a fork takes none of its parent's.
pub fn close_input() {
    if let Ok(empty) = std::fs::File::open("/dev/null") {
        // SAFETY: the call touches no memory, and standard input stays open.
        unsafe { libc::dup2(empty.as_raw_fd(), libc::STDIN_FILENO) };
    }
}

/// Starts a thread that gets no signals. R's handlers jump into R's own stack, and so must run on its thread.
pub fn spawn_without_signals(work: impl FnOnce() + Send + 'static) {
    let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: `sigfillset` fills `all` before it is read, and the first change of the mask fills `before`.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
        std::thread::Builder::new().spawn(work).ok();
        libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut());
    }
}

/// Ends a process without any of R's cleaning up. An id that is not positive would name a whole group, and is ignored.
pub fn kill(process: i32) {
    if process > 0 {
        // SAFETY: the call touches no memory.
        unsafe { libc::kill(process, libc::SIGKILL) };
    }
}

pub fn end_at_once() {
    kill(std::process::id() as i32);
}

/// Ends the idle threads of GNU OpenMP, if that is loaded. It starts new ones at its next loop.
pub fn pause_openmp() {
    /// `omp_pause_soft` of the OpenMP standard, which keeps the runtime's settings.
    const SOFT: c_int = 1;
    type Pause = unsafe extern "C" fn(c_int) -> c_int;
    // SAFETY: the names are terminated, and nothing new is loaded. The standard gives the function this type, and
    // the library stays open while it runs.
    unsafe {
        let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD;
        let library = libc::dlopen(c"libgomp.so.1".as_ptr(), flags);
        if library.is_null() {
            return;
        }
        let pause = libc::dlsym(library, c"omp_pause_resource_all".as_ptr());
        if !pause.is_null() {
            std::mem::transmute::<*mut libc::c_void, Pause>(pause)(SOFT);
        }
        libc::dlclose(library);
    }
}
