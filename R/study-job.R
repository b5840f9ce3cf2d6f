# A job is a batch of runs, with all that a worker needs to compute them.

# The part that all jobs of a study share.
make_task <- function(FUN, arguments, X, engine, collect = FALSE) {
  remote <- engine$where == "remote"
  send <- engine$sends_globals || (remote && inherits(FUN, "rstream_expression"))
  if (inherits(FUN, "rstream_expression")) FUN <- unclass(FUN)
  # The search also forces promises, which would else draw from the first run's stream. So it is made
  # even if nothing is sent.
  found <- find_globals(list(FUN, arguments, if (send && is.list(X)) X))
  attached <- intersect(.packages(), c(if (send) found$packages, "rstreamrs"))
  list(
    fun = FUN,
    arguments = arguments,
    collect = collect,
    accelerate = check_flag(getOption("rstreamrs.accelerate", TRUE), "options(rstreamrs.accelerate)"),
    remote = remote,
    relay = engine$where != "here",
    globals = if (send) found$globals,
    packages = if (remote) rev(attached),
    version = getNamespaceVersion("rstreamrs")
  )
}

# Computes runs until all are done, one fails, or the job's `budget` of seconds is spent. The
# reply has the `values` of those done, which of them `failed`, the `error` that stopped it, and the
# `streams` from outside that its runs used.
run_job <- function(job) {
  started <- clock()
  conditions <- list()
  keep <- function(restart) {
    function(condition) {
      if (job$relay && !is.null(findRestart(restart))) {
        conditions[[length(conditions) + 1L]] <<- condition
        invokeRestart(restart)
      }
    }
  }
  reply <- withCallingHandlers(
    isolated(run_each(job, started + job$budget)),
    warning = keep("muffleWarning"),
    message = keep("muffleMessage")
  )
  seconds <- clock() - started
  reply$streams <- outside_streams(reply$streams, job)
  c(reply, list(conditions = conditions, seconds = seconds))
}

run_each <- function(job, deadline) {
  FUN <- job$fun # nolint: object_usage_linter.
  X <- job$inputs # nolint: object_usage_linter.
  batch <- new_batch(job, deadline)
  failed <- logical(length(job$runs))
  rs_open_ledger()
  on.exit(rs_close_ledger())
  # Rust calls FUN(X[[i]], ...) in this function's frame.
  carry_on <- function(...) .Call(raw_compute, batch, environment())
  repeat {
    error <- tryCatch(
      do.call(carry_on, job$arguments, quote = TRUE),
      error = function(e) run_error(job$runs[batch$done + 1], e)
    )
    if (is.null(error) || !job$collect) break
    batch$done <- batch$done + 1
    batch$values[[batch$done]] <- error
    failed[batch$done] <- TRUE
  }
  on.exit()
  done <- seq_len(batch$done)
  list(streams = rs_close_ledger(), values = batch$values[done], failed = failed[done], error = error)
}

# What Rust's loop over a job's runs reads, and where it keeps their `values` and how many are `done`.
new_batch <- function(job, deadline) {
  nest <- list(depth = job$layout$depth, used = 0)
  batch <- list2env(parent = emptyenv(), list(
    seeds = part_seeds(job$layout, job$runs), streams = job$layout$streams, own = job$own,
    blank_run = list(origin = NULL, current = NULL, stream = 1L, process = Sys.getpid(), nest = nest),
    deadline = deadline, done = 0
  ))
  batch$values <- vector("list", length(job$runs))
  batch
}

run_error <- function(run, parent) {
  new_error(
    paste0("Run ", plain_number(run), " failed: ", conditionMessage(parent)),
    "rstream_run_error", list(run = run, parent = parent)
  )
}

is_run_error <- function(x) {
  !isS4(x) && inherits(x, "rstream_run_error")
}
