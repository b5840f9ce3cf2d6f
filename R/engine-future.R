# The workers of future's current plan. See engine-choose.R for the interface.

# Under other plans, such as those of a scheduler, each future may be a new process.
plan_has_lasting_workers <- function() {
  inherits(future::plan(), c("cluster", "sequential", "mirai"))
}

future_workers <- function(runs, work) {
  # A plan that submits jobs to a scheduler reports infinitely many workers. It gets 100 jobs at a time.
  size <- min(future::nbrOfWorkers(), runs, if (is.infinite(future::nbrOfWorkers())) 100)
  # For each slot its latest future, or a setback if there is none.
  futures <- list()
  # The busy slots, starting with the one that was asked longest ago.
  turns <- integer()
  list(
    size = function() size,
    start = function(slot, request) {
      turns <<- c(turns, slot)
      futures[[slot]] <<- launch_future(work, request)
    },
    collect = function(busy) {
      ready <- first_resolved(futures[turns])
      slot <- turns[ready]
      turns <<- c(turns[-seq_len(ready)], turns[seq_len(ready - 1L)])
      list(slot = slot, reply = future_reply(futures[[slot]]))
    },
    close = function(busy, farewell) {
      cancel_futures(futures[busy])
      # A new future would wait for a worker that is still busy. Each worker takes one future at a time.
      if (length(busy) == 0L && !is.null(farewell)) {
        farewells <- lapply(futures, function(last) launch_future(work, farewell))
        lapply(farewells, future_reply)
      }
    }
  )
}

launch_future <- function(work, request) {
  tryCatch(error = refused_by("future"), future::future(
    quote(.rstream_entry(.rstream_request)),
    substitute = FALSE, envir = baseenv(), seed = NULL,
    globals = list(.rstream_entry = work, .rstream_request = request)
  ))
}

future_reply <- function(future) {
  if (!inherits(future, "Future")) {
    return(future)
  }
  tryCatch(future::value(future), error = function(e) setback("died", conditionMessage(e)))
}

cancel_futures <- function(futures) {
  # future can cancel from version 1.49 on.
  if ("cancel" %in% getNamespaceExports("future")) {
    cancel <- getExportedValue("future", "cancel")
    for (future in Filter(function(x) inherits(x, "Future"), futures)) try(cancel(future), silent = TRUE)
  }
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
