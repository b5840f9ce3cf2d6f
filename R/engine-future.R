# The workers of future's current plan. See engine-choose.R for the interface.

future_workers <- function(runs, work) {
  # A plan that submits jobs to a scheduler reports infinitely many workers. It gets 100 jobs at a time.
  size <- min(future::nbrOfWorkers(), runs, if (is.infinite(future::nbrOfWorkers())) 100)
  futures <- vector("list", size)
  died <- function(e) list(death = conditionMessage(e))
  is_ready <- function(x) !inherits(x, "Future") || tryCatch(future::resolved(x), error = function(e) TRUE)
  list(
    size = size,
    start = function(slot, job) {
      # future takes every warning that a job lets through.
      job$muffled <- TRUE
      futures[[slot]] <<- tryCatch(FutureError = died, future::future(
        quote(.rstream_entry(.rstream_job)),
        substitute = FALSE, envir = baseenv(), seed = NULL,
        globals = list(.rstream_entry = work, .rstream_job = job)
      ))
    },
    collect = function(busy, overdue) {
      while (is.null(slot <- Find(function(slot) is_ready(futures[[slot]]), busy))) Sys.sleep(0.005)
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
