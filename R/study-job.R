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
  if (job$accelerate) {
    accelerated <- set_accelerated(TRUE)
    on.exit(set_accelerated(accelerated))
  }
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
  FUN <- job$fun
  X <- job$inputs
  own <- job$own
  seeds <- part_seeds(job$layout, job$runs)
  nest <- list(depth = job$layout$depth, used = 0, process = Sys.getpid())
  blank_run <- list(origin = NULL, current = NULL, stream = 1L, nest = nest)
  values <- vector("list", length(seeds))
  failed <- logical(length(seeds))
  done <- 0L
  rs_open_ledger()
  on.exit(rs_close_ledger())
  # For short runs this loop is the whole cost, so it makes few calls and has no tryCatch().
  carry_on <- function(...) {
    for (i in done + seq_len(length(seeds) - done)) {
      if (i > 1L && .Call(raw_clock) > deadline) break
      unusual <- .Call(raw_start_run, i, seeds, own, blank_run)
      if (!is.null(unusual)) put_run_seed(unusual)
      value <- forceAndCall(1L, FUN, X[[i]], ...)
      if (!is.null(value)) values[[i]] <<- value
      done <<- i
    }
  }
  repeat {
    error <- tryCatch(
      do.call(carry_on, job$arguments, quote = TRUE),
      error = function(e) run_error(job$runs[done + 1L], e)
    )
    if (is.null(error) || !job$collect) break
    done <- done + 1L
    values[[done]] <- error
    failed[done] <- TRUE
  }
  on.exit()
  list(streams = rs_close_ledger(), values = values[seq_len(done)], failed = failed[seq_len(done)], error = error)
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
