# An engine's `open(runs)` gives its workers: their number, `size`, and
#   start(slot, job)  sends a job to a free worker,
#   collect(busy)     waits for one of those slots, and returns it with its reply,
#   close(busy)       ends the study, which after an interrupt still has busy slots.
# A reply with a `death` says why a worker gave none.

choose_engine <- function(backend) {
  engine <- function(name, open, remote = TRUE, sends_globals = FALSE) {
    list(name = name, open = open, remote = remote, sends_globals = sends_globals)
  }
  if (is.null(backend)) {
    return(engine("serial", serial_workers, remote = FALSE))
  }
  if (inherits(backend, "cluster") && length(backend) > 0L) {
    return(engine("cluster", function(runs) cluster_workers(backend)))
  }
  if (identical(backend, "future")) {
    if (!requireNamespace("future", quietly = TRUE)) abort("`backend` needs the package future.")
    return(engine("future", future_workers, sends_globals = TRUE))
  }
  if (!is_number(backend)) refuse(backend, "backend", "NULL, a number, a cluster or \"future\"")
  check_whole(backend, "backend", 1, 1024)
  if (can_fork()) {
    engine("fork", function(runs) fork_workers(min(backend, runs)), remote = FALSE)
  } else {
    engine("sockets", function(runs) socket_workers(min(backend, runs)), sends_globals = TRUE)
  }
}

can_fork <- function() {
  .Platform$OS.type == "unix" && !isFALSE(getOption("rstreamrs.fork"))
}

serial_workers <- function(runs) {
  reply <- NULL
  list(
    size = 1L,
    start = function(slot, job) reply <<- run_job(job),
    collect = function(busy) list(slot = 1L, reply = reply),
    close = function(busy) NULL
  )
}

fork_workers <- function(size) {
  children <- vector("list", size)
  parent <- Sys.getpid()
  work <- function(job) {
    # A child whose parent was killed would wait for ever for leave to exit.
    on.exit(if (!tools::pskill(parent, 0L)) tools::pskill(Sys.getpid(), tools::SIGKILL))
    run_job(job)
  }
  # One call may bring several replies. They wait here, under their slots' names.
  arrived <- list()
  list(
    size = size,
    start = function(slot, job) {
      children[[slot]] <<- parallel::mcparallel(work(job), name = slot, mc.set.seed = FALSE)
    },
    collect = function(busy) {
      while (length(arrived) == 0L) {
        arrived <<- suppressWarnings(parallel::mccollect(children[busy], wait = FALSE, timeout = 1))
      }
      answer <- list(slot = as.integer(names(arrived)[1L]), reply = arrived[[1L]])
      arrived <<- arrived[-1L]
      if (!is.list(answer$reply)) answer$reply <- list(death = answer$reply %||% "it sent no result.")
      answer
    },
    close = function(busy) {
      running <- Filter(Negate(is.null), children[setdiff(busy, names(arrived))])
      for (child in running) tools::pskill(child$pid, tools::SIGKILL)
      suppressWarnings(parallel::mccollect(running))
    }
  )
}

future_workers <- function(runs) {
  # Schedulers report no limit.
  size <- min(future::nbrOfWorkers(), runs, if (is.infinite(future::nbrOfWorkers())) 100)
  futures <- vector("list", size)
  died <- function(e) list(death = conditionMessage(e))
  is_ready <- function(x) !inherits(x, "Future") || tryCatch(future::resolved(x), error = function(e) TRUE)
  list(
    size = size,
    start = function(slot, job) {
      futures[[slot]] <<- tryCatch(FutureError = died, future::future(
        quote(.rstream_entry(.rstream_job)),
        substitute = FALSE, envir = baseenv(), seed = NULL,
        globals = list(.rstream_entry = worker_entry, .rstream_job = job)
      ))
    },
    collect = function(busy) {
      while (is.null(slot <- Find(function(slot) is_ready(futures[[slot]]), busy))) Sys.sleep(0.005)
      reply <- futures[[slot]]
      if (inherits(reply, "Future")) reply <- tryCatch(future::value(reply), error = died)
      list(slot = slot, reply = reply)
    },
    close = function(busy) NULL
  )
}
