# Forks of this process, as a transport of engine-pool.R. Each has a channel of `engine/channel.rs`.

can_fork <- function() {
  .Platform$OS.type == "unix" && !isFALSE(getOption("rstreamrs.fork"))
}

# `work()` must return its reply as bytes.
fork_transport <- function(work) {
  # The finalisers of what mirai has left behind would abort a fork.
  if (isNamespaceLoaded("nanonext")) gc()
  list(
    launch = function(count) launch_forks(min(count, launch_group), work),
    send = function(worker, request) rs_send(worker$end, worker$process, serialize(request, NULL, xdr = FALSE)),
    first_ready = function(workers, seconds) rs_first_ready(vapply(workers, `[[`, 0L, "end"), seconds),
    receive = function(worker) rs_receive(worker$end, worker$process),
    release = release_forks
  )
}

# After each fork, the system copies every page that this process writes to. So nothing else is done between two.
launch_forks <- function(count, work) {
  make_room()
  parent <- list(
    process = Sys.getpid(),
    jit_level = compiler::enableJIT(-1L),
    has_no_threads = rs_end_openmp_threads()
  )
  forks <- list()
  on.exit(release_forks(forks))
  # Positron refuses to fork, and a system may lack the memory or the file numbers.
  tryCatch(
    for (i in seq_len(count)) forks[[i]] <- launch_fork(parent, work),
    error = function(e) stop(new_error(conditionMessage(e), "rstream_engine_failure"))
  )
  on.exit()
  forks
}

# Forks inherit the heap, and a collection here spares each its own, which would copy thousands of pages.
#
# In a new session this package and the compiler leave a quarter of the heap free, so runs would collect twice as often
# as without them. R enlarges it only at a full collection, which is quick while the heap is small.
make_room <- function() {
  cells <- gc(verbose = FALSE, full = FALSE)["Ncells", ]
  is_small <- cells[["gc trigger"]] < 1e6
  is_crowded <- cells[["used"]] > 0.6 * cells[["gc trigger"]]
  if (is_small && is_crowded) gc(verbose = FALSE)
}

launch_fork <- function(parent, work) {
  ends <- rs_open_channel()
  on.exit(for (end in ends) rs_close_end(end))
  child <- parallel::mcparallel(live_as_fork(ends[2L], parent, work), mc.set.seed = FALSE, detached = TRUE)
  on.exit(rs_close_end(ends[2L]))
  list(process = child$pid, end = ends[1L])
}

# All that a fork does. It answers requests until its parent closes the channel or dies, and never returns.
live_as_fork <- function(end, parent, work) {
  # After a crash or quit(), R would delete the temporary folder, which is the parent's too. So a crash gets no handler,
  # and every other way out meets this first.
  vanish <- function(...) rs_kill(Sys.getpid())
  on.exit(vanish())
  reg.finalizer(globalenv(), vanish, onexit = TRUE)
  rs_prepare_fork(parent$has_no_threads)
  rs_close_other_ends(end)
  rs_end_with(parent$process)
  # mcparallel() has turned the compiler off, and loops would take twice as long.
  compiler::enableJIT(parent$jit_level)
  # Ctrl-C at a terminal reaches the forks too. The handlers that they have inherited are for the parent to call.
  tryCatch(interrupt = vanish, repeat {
    request <- rs_receive(end, parent$process)
    if (is.null(request)) break
    rs_send(end, parent$process, work(unserialize(request)))
  })
}

release_forks <- function(workers) {
  processes <- process_ids(workers)
  rs_kill(processes[!rs_has_ended(processes)])
  for (worker in workers) rs_close_end(worker$end)
  # The package parallel sleeps for a second if R ends before they have.
  await_end(processes)
}
