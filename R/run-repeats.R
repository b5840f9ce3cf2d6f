# Notices runs that draw from a generator that the runner does not know, such as a package's own.
#
# Every worker starts such a generator in the same state. So the first runs of all workers give the same numbers, their
# second runs give the same other numbers, and so on. This file looks for that pattern among the first results. It does
# so only while all runs are *idle*, which means that they have drawn nothing from their own streams.

# Only so many of a study's first runs are looked at, and so many numbers of each.
watched_runs <- 64L
watched_numbers <- 100L

# Adds a note on each run of a reply to `guards$idle_runs`, and judges the notes once there are enough. A note has
#   run      the id of the run,
#   process  a text that is the same for all runs of one worker,
#   job      a number that is the same for all runs of one job,
#   numbers  the long_numbers() of its result.
note_idle_runs <- function(guards, record, reply, study) {
  # Once a run has drawn from its own stream, the results would differ even with a second generator. The guard gives up.
  if (!reply$idle) guards$idle_runs <- NULL
  notes <- guards$idle_runs
  if (is.null(notes)) {
    return()
  }
  job <- length(notes)
  process <- toString(reply$process)
  note_row <- function(row) {
    run <- study$plan$ids[record$place[row]]
    value <- if (record$outcome[row] == "done") record$value[[row]]
    list(run = run, process = process, job = job, numbers = long_numbers(value))
  }
  # No worker gets more than half of the notes. A quick one could otherwise have them all before a second has replied.
  notes_of_process <- sum(note_field(notes, "process") == process)
  room <- watched_runs / 2 - notes_of_process
  rows <- seq_len(min(room, run_count(record)))
  guards$idle_runs <- c(notes, lapply(rows, note_row))
  if (length(guards$idle_runs) >= watched_runs) check_repeats(guards, study)
}

# Returns the first `watched_numbers` doubles in a result, filled up with NA. A number of up to 8 digits, such as 3 or
# 0.25, is made NA too, since those are often equal by chance.
long_numbers <- function(value) {
  first_doubles <- function(x) {
    if (!is.double(x)) {
      return(NULL)
    }
    count <- min(length(x), watched_numbers)
    as.vector(unclass(x))[seq_len(count)]
  }
  # rapply() fails for a list that nests very deep.
  numbers <- tryCatch(
    as.double(rapply(list(value), first_doubles, how = "unlist")),
    error = function(e) numeric()
  )
  numbers <- numbers[seq_len(watched_numbers)]
  is_short <- numbers == signif(numbers, 8L)
  replace(numbers, is_short, NA)
}

# Returns one field of all `notes`, as a vector. For "numbers" it is a matrix with a column for each run.
note_field <- function(notes, name) {
  sapply(notes, `[[`, name)
}

has_process_per_run <- function(notes) {
  !anyDuplicated(note_field(notes, "process"))
}

# Returns whether the next job must have two runs, however long they take. It says so at most once in a study.
#
# The pattern shows only if some process computes one run after another. Some backends start a new process for each job,
# and if the runs are slow each job has just one. So two runs are put together if the first results look suspect.
wants_pair <- function(guards, study) {
  notes <- guards$idle_runs
  if (guards$has_paired || length(notes) == 0L || !has_process_per_run(notes)) {
    return(FALSE)
  }
  guards$has_paired <- look_suspect(notes, study)
  guards$has_paired
}

# Returns whether the first results already hint at a second generator.
look_suspect <- function(notes, study) {
  first_numbers <- notes[[1L]]$numbers
  # Replications are meant to be random. So it is suspect if even one gives a long number without using its stream.
  if (are_replications(study, note_field(notes, "run"))) {
    return(!all(is.na(first_numbers)))
  }
  # Other runs may just compute a function of their inputs. They are suspect if the first two have a number in common.
  length(notes) > 1L && any(first_numbers == notes[[2L]]$numbers, na.rm = TRUE)
}

# Returns whether these `runs` are known to repeat the same work, because the plan says so or `FUN` ignores its input.
are_replications <- function(study, runs) {
  !is.null(study$plan$work(runs)) || ignores_input(study$task$fun)
}

# Returns whether the body of a function never names its first parameter, as in `function(i) rnorm(1)`.
ignores_input <- function(fun) {
  if (is.primitive(fun)) {
    return(FALSE)
  }
  first_parameter <- names(formals(fun))[1L]
  !any(first_parameter %in% all.names(body(fun)))
}

# Judges the notes so far, warns if they suggest a second generator, and turns the guard off.
check_repeats <- function(guards, study) {
  notes <- guards$idle_runs
  guards$idle_runs <- NULL
  if (length(notes) > 2L && suggest_generator(notes, study)) {
    warn_gently(
      "Runs on different workers gave the same results, and drew nothing from their own streams. ",
      "They seem to use another generator, such as a package's own. ",
      "Seed that in each run with `sample.int(1e9, 1)`, or let it draw from R's generator. ",
      "See `?rstream.guards`.",
      class = "rstream_repeated_runs"
    )
  }
}

# Returns whether the results in the `notes` have the pattern of a second generator.
suggest_generator <- function(notes, study) {
  runs <- note_field(notes, "run")
  numbers <- note_field(notes, "numbers")
  work <- kinds_of_work(study, runs)
  are_known_replications <- are_replications(study, runs)

  if (has_process_per_run(notes) && all(work == work[1L])) {
    # No run came after another in its process. The only sign left is that replications all gave the same numbers.
    equals_first <- numbers == numbers[, 1L]
    are_all_equal <- any(equals_first, na.rm = TRUE) && all(equals_first, na.rm = TRUE)
    return(are_known_replications && are_all_equal)
  }
  # Results that depend only on the inputs can have the pattern by chance, if there are just a few of them.
  if (!are_known_replications && length(notes) <= 4L) {
    return(FALSE)
  }
  # A package's generator starts afresh in each process. One that lives in the user's variables starts afresh whenever
  # the task is sent, which may be for each job.
  follows_history(numbers, work, note_field(notes, "process")) ||
    follows_history(numbers, work, note_field(notes, "job"))
}

# Returns a number for each run, which is equal for runs that repeat the same work. If the plan cannot tell, all runs
# are taken to do so.
kinds_of_work <- function(study, runs) {
  study$plan$work(runs) %||% rep(1L, length(runs))
}

# Returns whether some row of `numbers`, which has a column for each run, behaves like the values of a generator that
# starts afresh in each `group` of runs. A group is a process or a job.
#
# The *history* of a run lists the kinds of `work` in its group, up to and including its own. Two runs with the same
# history would get the same numbers from such a generator. If the history of one goes on from that of the other, they
# would get different numbers. Say that two workers each compute two replications. The row 0.31, 0.77, 0.31, 0.77 then
# fits. Both kinds of pair must occur, so that neither a constant fits, nor a number that differs for every input.
follows_history <- function(numbers, work, group) {
  history <- run_histories(work, group)
  has_same_work <- outer(work, work, `==`)
  goes_on_from <- outer(history, history, startsWith)
  is_other_run <- !diag(length(work))
  pairs <- which(has_same_work & goes_on_from & is_other_run, arr.ind = TRUE)
  one <- pairs[, 1L]
  other <- pairs[, 2L]

  should_be_equal <- history[one] == history[other]
  has_both_kinds <- any(should_be_equal) && !all(should_be_equal)
  fits <- function(row) {
    is_equal <- row[one] == row[other]
    isTRUE(all(is_equal == should_be_equal))
  }
  has_both_kinds && any(apply(numbers, 1L, fits))
}

# Returns the history of each run as text. A group whose runs did the work 1, 1 and 2 gets "1,", "1,1," and "1,1,2,".
run_histories <- function(work, group) {
  histories_in_group <- function(kinds) Reduce(paste0, paste0(kinds, ","), accumulate = TRUE)
  histories <- lapply(split(work, group), histories_in_group)
  unsplit(histories, group)
}
