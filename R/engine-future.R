# The workers of future's current plan. See engine-choose.R for the interface.

future_workers <- function(runs, work) {
  # A plan that submits jobs to a scheduler reports infinitely many workers. It gets 100 jobs at a time.
  size <- min(future::nbrOfWorkers(), runs, if (is.infinite(future::nbrOfWorkers())) 100)
  futures <- vector("list", size)
  died <- function(e) list(death = conditionMessage(e))
  # The busy slots, starting with the one that was asked longest ago.
  turns <- integer()
  list(
    size = size,
    start = function(slot, job) {
      # future takes every warning that a job lets through.
      job$muffled <- TRUE
      turns <<- c(turns, slot)
      futures[[slot]] <<- tryCatch(FutureError = died, future::future(
        quote(.rstream_entry(.rstream_job)),
        substitute = FALSE, envir = baseenv(), seed = NULL,
        globals = list(.rstream_entry = work, .rstream_job = job)
      ))
    },
    collect = function(busy, overdue) {
      ready <- first_resolved(futures[turns])
      slot <- turns[ready]
      turns <<- c(turns[-seq_len(ready)], turns[seq_len(ready - 1L)])
      reply <- futures[[slot]]
      if (inherits(reply, "Future")) reply <- tryCatch(future::value(reply), error = died)
      list(slot = slot, reply = reply)
    },
    close = function(busy) {
      # future can cancel from version 1.49 on.
      cancel <- get0("cancel", asNamespace("future"), inherits = FALSE)
      running <- Filter(function(x) inherits(x, "Future"), futures[busy])
      if (!is.null(cancel)) for (future in running) try(cancel(future), silent = TRUE)
    }
  )
}

# Waits until one of `futures` is resolved, or is no future at all, and returns its index. The pause between two rounds
# of questions follows future's options, and grows as they say.
#
# Under future.batchtools each question is a call to the cluster's scheduler, and users who make many get banned. So
# there the pause comes after every question, and is by default the second that future.batchtools itself waits.
first_resolved <- function(futures) {
  is_scheduled <- any(vapply(futures, inherits, NA, "BatchtoolsFuture"))
  pause <- getOption("future.wait.interval", if (is_scheduled) 1 else 0.005)
  is_ready <- function(x) !inherits(x, "Future") || tryCatch(future::resolved(x), error = function(e) TRUE)
  repeat {
    for (i in seq_along(futures)) {
      if (is_ready(futures[[i]])) {
        return(i)
      }
      if (is_scheduled || i == length(futures)) Sys.sleep(pause)
    }
    pause <- pause * getOption("future.wait.alpha", 1.01)
  }
}
