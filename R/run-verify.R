# Checks that a study reproduces, by computing some of its runs again. This is the argument `run.verify`.
#
# It takes the latest runs, since those have had the most other runs before them. It computes them in a new process, in
# the reverse order, and from the variables as they were before the study. So a run that depends on anything but its
# stream and its inputs is likely to give another result. run-again.R computes it, and run-comparison.R compares.

check_verify <- function(count) {
  is_count <- is_number(count) && count >= 0 && count == trunc(count)
  if (!is_count) refuse(count, "run.verify", "the number of runs to compute again")
  as.vector(count)
}

# Returns the state of the checks of one study, which are to take `count` runs of each scenario. It must be made before
# any run is computed.
new_verifier <- function(count, task, plan, survey) {
  list2env(parent = emptyenv(), list(
    count = count,
    before = copy_before_runs(task, plan, survey),
    # The places of the runs that came from a checkpoint.
    saved_places = numeric(),
    # How many runs have reproduced, and the parts of their results that compare_results() has left out.
    reproduced = 0,
    times = character(),
    pointers = character(),
    # Why any of them had to be computed in this process, or NULL.
    obstacle = NULL
  ))
}

# Raises an error if a run that the tally has from a checkpoint does not reproduce.
verify_saved_runs <- function(study, tally) {
  verifier <- study$verifier
  verifier$saved_places <- finished_places(tally)
  refuse_unchecked <- function(error) stop(new_error(unverified_text(error, "saved runs"), "rstream_not_verified"))
  finding <- tryCatch(verify_runs(study, tally, result_places(tally)), error = refuse_unchecked)
  if (!is.null(finding)) {
    advice <- "The checkpoint is unchanged. Undo what has changed since the run was saved, or use another folder."
    text <- finding_text(finding, study, "was saved as", advice)
    stop(new_error(text, "rstream_not_reproduced", finding_fields(finding, study)))
  }
}

# Warns if a run that this call has computed does not reproduce, and else reports on all checks. It raises no error, so
# that the user gets the results in any case.
verify_new_runs <- function(study, tally) {
  verifier <- study$verifier
  places <- setdiff(result_places(tally), verifier$saved_places)
  finding <- tryCatch(verify_runs(study, tally, places), error = identity)
  if (inherits(finding, "error")) {
    warn_gently(unverified_text(finding, "runs"), class = "rstream_not_verified")
  } else if (!is.null(finding)) {
    text <- finding_text(finding, study, "was", advice = NULL)
    warn_gently(text, class = "rstream_not_reproduced", data = finding_fields(finding, study))
  } else if (verifier$reproduced > 0) {
    condition <- simpleMessage(paste0(success_text(verifier), "\n"))
    class(condition) <- c("rstream_reproduced", class(condition))
    message(condition)
  }
}

# Computes the latest of the runs at these `places` again. Returns NULL if they reproduce, and else a *finding*: the
# difference in one of them, as from compare_results(), with the id of its `run` and that check's `obstacle`.
verify_runs <- function(study, tally, places) {
  verifier <- study$verifier
  record <- latest_runs(tally_record(tally, places), study$plan$grid, verifier$count)
  if (run_count(record) == 0L) {
    return(NULL)
  }
  # Reading a function's variables may evaluate them, which must not happen to the results that the user gets.
  record$value <- try_search(unserialize(serialize(record$value, NULL, xdr = FALSE))) %||% record$value
  check <- tryCatch(check_runs_with(compute_in_new_process, study, record), error = function(e) list(failure = e))
  obstacle <- find_obstacle(study, check)
  if (!is.null(obstacle)) check <- check_runs_with(compute_here, study, record)
  if (!is.null(check$failure)) stop(check$failure)
  if (!is.null(check$finding)) {
    return(c(check$finding, list(obstacle = obstacle)))
  }
  verifier$reproduced <- verifier$reproduced + run_count(record)
  verifier$times <- union(verifier$times, check$times)
  verifier$pointers <- union(verifier$pointers, check$pointers)
  verifier$obstacle <- verifier$obstacle %||% obstacle
  NULL
}

# Returns the last `count` runs of each scenario in a `record` that is in the order of its places, with the last first.
latest_runs <- function(record, grid, count) {
  # Whether a run crashes or takes too long depends on the machine.
  failed <- which(record$outcome != "done")
  cut_short <- Filter(function(row) is_cut_short(result_of_run(record, row)), failed)

  candidates <- setdiff(seq_len(run_count(record)), cut_short)
  by_scenario <- split(candidates, locate_places(grid, record$place[candidates])$row)
  latest <- unlist(lapply(by_scenario, function(rows) utils::tail(rows, min(count, length(rows)))))
  pick_rows(record, sort(as.integer(latest), decreasing = TRUE))
}

is_cut_short <- function(error) {
  inherits(error, c("rstream_crash", "rstream_timeout"))
}

# Returns why the study has to be checked in this process, or NULL if the `check` in a new one stands. That check is as
# from check_runs_with(), or has the `failure` that has ended it.
#
# Whether a study can be sent is found by trying. A run that fails there may just lack something, and one that reaches
# an external pointer may hide its failure. Any other difference is a finding.
find_obstacle <- function(study, check) {
  if (is.null(check$failure) && is.null(check$finding)) {
    return(NULL)
  }
  error <- check$failure %||% check$finding$error
  holders <- pointer_holders(study$task, study$plan$distinct_inputs)
  if (length(holders) > 0L) {
    remark <- if (is.null(error)) paste0(" (where `", check$finding$part, "` did differ)")
    return(paste0("the external pointer in ", ticked(holders), " cannot be sent to a new one", remark))
  }
  # What has crashed or hung in that process must not be tried in the user's.
  may_lack_something <- !is.null(error) && !is_cut_short(error)
  if (may_lack_something) paste("a new one failed with", shown_text(condition_text(error), 300L))
}

# Has `compute(study, places)` make a new record for the runs of `record`, and compares the two. Returns the first
# `finding`, if any, and else the `times` and `pointers` that were left out. A finding has the `error` of a run that now
# fails.
check_runs_with <- function(compute, study, record) {
  started <- Sys.time()
  again <- isolated(compute(study, record$place))
  period <- c(started, Sys.time())

  times <- pointers <- character()
  for (row in seq_len(run_count(record))) {
    was <- result_of_run(record, row)
    now <- result_of_run(again, row)
    timing <- list(was = record$seconds[row], now = again$seconds[row], period = period)
    comparison <- isolated(compare_results(was, now, timing))
    times <- union(times, comparison$times)
    pointers <- union(pointers, comparison$pointers)
    if (!is.null(comparison$difference)) {
      run <- list(run = study$plan$ids[record$place[row]], error = if (again$outcome[row] != "done") now)
      return(list(finding = c(comparison$difference, run)))
    }
  }
  list(times = times, pointers = pointers)
}

# What the run in a `row` of a record has returned, or the error that it has raised.
result_of_run <- function(record, row) {
  value <- record$value[[row]]
  if (record$outcome[row] == "done") value else value$parent
}
