# Notices a generator that the runner does not know, such as a package's own. Each worker starts it in the same state.
# So runs that draw nothing from their own streams get a number that depends only on what their worker did before them.

# Only so many of a study's first runs are looked at, and so many numbers of each.
watched_runs <- 64L
watched_numbers <- 100L

# Keeps the runs of a reply for check_repeats(). Once any run has drawn from its own stream, results differ anyway.
# No worker fills more than half of the list, since a quick one could else do so before a second has replied.
note_idle_runs <- function(guards, record, reply, study) {
  if (!reply$idle) guards$idle <- NULL
  if (is.null(guards$idle)) {
    return()
  }
  job <- length(guards$idle)
  process <- toString(reply$process)
  room <- watched_runs / 2 - sum(idle_field(guards$idle, "process") == process)
  noted <- lapply(seq_len(min(room, run_count(record))), function(row) {
    numbers <- long_numbers(if (record$outcome[row] == "done") record$value[[row]])
    list(run = study$plan$ids[record$place[row]], process = process, job = job, numbers = numbers)
  })
  guards$idle <- c(guards$idle, noted)
  if (length(guards$idle) >= watched_runs) check_repeats(guards, study)
}

# The first doubles of a result, with NA for counts and round numbers, which are often equal by chance.
long_numbers <- function(value) {
  first <- function(x) if (is.double(x)) as.vector(unclass(x))[seq_len(min(length(x), watched_numbers))]
  # The walk fails for a list that nests very deep.
  x <- tryCatch(as.double(rapply(list(value), first, how = "unlist")), error = function(e) numeric())
  x <- x[seq_len(watched_numbers)]
  replace(x, x == signif(x, 8L), NA)
}

idle_field <- function(idle, name) {
  sapply(idle, `[[`, name)
}

# Whether the next job must have two runs. Where each job is a new process, slow runs would never follow one another.
wants_pair <- function(guards, study) {
  idle <- guards$idle
  if (guards$paired || length(idle) == 0L || anyDuplicated(idle_field(idle, "process"))) {
    return(FALSE)
  }
  # Replications that draw nothing are suspect at once, and other runs when two are equal.
  other <- if (are_replications(study, idle_field(idle, "run"))) idle[[1L]] else idle[2L][[1L]]
  guards$paired <- any(idle[[1L]]$numbers == other$numbers, na.rm = TRUE)
  guards$paired
}

are_replications <- function(study, runs) {
  !is.null(study$plan$work(runs)) || ignores_input(study$task$fun)
}

check_repeats <- function(guards, study) {
  idle <- guards$idle
  guards$idle <- NULL
  if (length(idle) > 2L && show_generator(idle, study)) {
    warn_gently(
      "Runs on different workers gave the same results, and drew nothing from their own streams. They seem to use ",
      "another generator, such as a package's own. Seed that in each run with `sample.int(1e9, 1)`, or let it draw ",
      "from R's generator. See `?rstream.guards`.",
      class = "rstream_repeated_runs"
    )
  }
}

# Whether the results of the `idle` runs bear the marks of a second generator.
show_generator <- function(idle, study) {
  runs <- idle_field(idle, "run")
  numbers <- idle_field(idle, "numbers")
  work <- kinds_of_work(study, runs)
  is_known <- are_replications(study, runs)
  if (!anyDuplicated(idle_field(idle, "process")) && all(work == work[1L])) {
    # With a worker for each run, nothing can be seen but that replications are equal.
    return(is_known && isTRUE(mean(numbers == numbers[, 1L], na.rm = TRUE) == 1))
  }
  # A generator starts afresh in each process. One in the user's variables does so whenever the task is sent again.
  shows <- function(start) follows_history(numbers, work, idle_field(idle, start))
  # Among a few different inputs, a plain map may have the same pattern by chance.
  (is_known || length(idle) > 4L) && (shows("process") || shows("job"))
}

# A number for each run, which is equal for those that are meant as replications of one another.
kinds_of_work <- function(study, runs) {
  study$plan$work(runs) %||% rep(1L, length(runs))
}

ignores_input <- function(fun) {
  !is.primitive(fun) && !any(names(formals(fun))[1L] %in% all.names(body(fun)))
}

# Whether, in some row of `numbers`, runs of the same `work` are equal if the same work went before them since their
# `start`, and differ if one had more work before it. Both cases must occur, which tells a generator from a constant and
# from a function of the input.
follows_history <- function(numbers, work, start) {
  so_far <- function(kinds) Reduce(paste0, paste0(kinds, ","), accumulate = TRUE)
  history <- unsplit(lapply(split(work, start), so_far), start)
  pairs <- which(outer(work, work, `==`) & outer(history, history, startsWith) & !diag(length(work)), arr.ind = TRUE)
  expected <- history[pairs[, 1L]] == history[pairs[, 2L]]
  fits <- function(x) isTRUE(all((x[pairs[, 1L]] == x[pairs[, 2L]]) == expected))
  any(expected) && !all(expected) && any(apply(numbers, 1L, fits))
}
