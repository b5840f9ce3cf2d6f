# A crew is an engine's workers during one study: which job each holds, and which of them have the study's task.

# `runs` is the number of runs that are left.
new_crew <- function(runner, runs) {
  study <- runner$study
  engine <- study$engine
  keeps_task <- engine$where == "remote" && engine$lasts && !is_entangled(study)
  work <- worker_function(runner)
  list2env(parent = emptyenv(), list(
    study = study,
    workers = engine$open(runs, work),
    # The name under which remote workers keep the task, or NULL if it goes with every job.
    task_name = if (keeps_task) rs_unique_name(),
    # For each slot: its job, or NULL; when that was `sent`; and how many jobs its present worker has had before.
    jobs = list(), sent = numeric(), experience = numeric(),
    # The slots that hold a job, starting with the one that has held it longest.
    busy = integer(),
    # When the crew last looked for jobs that are overdue.
    inspected = clock()
  ))
}

# Whether the runs' inputs lead to an environment that the task leads to as well, as when `X` holds some objects of a
# registry that `FUN` reads. If the two travelled apart, a worker would have two copies of it, and a change to one
# would not show in the other.
is_entangled <- function(study) {
  inputs <- study$plan$distinct_inputs
  !is.atomic(inputs) && !isFALSE(searching(rs_share_environment(inputs, study$task)))
}

free_slots <- function(crew) {
  slots <- seq_len(crew$workers$size())
  slots[!slots %in% crew$busy]
}

start_job <- function(crew, slot, job) {
  if (is.na(crew$experience[slot])) crew$experience[slot] <- 0
  crew$jobs[[slot]] <- job
  crew$sent[slot] <- clock()
  crew$busy <- c(crew$busy, slot)
  has_task <- !is.null(crew$task_name) && crew$experience[slot] > 0
  crew$workers$start(slot, new_request(crew$study, job, crew$task_name, has_task))
}

# Returns NULL after a moment, or the next `job` that has ended and its `reply`. `round_trip` is the seconds from its
# start to its reply, or NA if those include the start of a worker that will not need another.
await_job <- function(crew) {
  cancel_overdue_jobs(crew)
  answer <- crew$workers$collect(crew$busy)
  if (is.null(answer)) {
    return(NULL)
  }
  slot <- answer$slot
  job <- crew$jobs[[slot]]
  crew$jobs[slot] <- list(NULL)
  crew$busy <- crew$busy[crew$busy != slot]
  is_typical <- crew$experience[slot] > 0 || !crew$study$engine$lasts
  round_trip <- if (is_typical) clock() - crew$sent[slot] else NA
  reply <- unpack_reply(answer$reply)
  crew$experience[slot] <- if (reply$status == "computed") crew$experience[slot] + 1 else 0
  list(job = job, reply = reply, round_trip = round_trip)
}

cancel_overdue_jobs <- function(crew) {
  timeout <- crew$study$task$timeout
  if (crew$study$engine$cancels && is.finite(timeout) && clock() > crew$inspected + moment / 2) {
    crew$inspected <- clock()
    is_overdue <- function(slot) !is.null(overdue_run(crew$jobs[[slot]]$marker, timeout))
    crew$workers$cancel(Filter(is_overdue, crew$busy))
  }
}

dismiss_crew <- function(crew) {
  farewell <- if (!is.null(crew$task_name)) farewell_request()
  crew$workers$close(crew$busy, farewell)
  unlink(unlist(lapply(crew$jobs, `[[`, "marker")))
}
