# A crew is an engine's workers during one study: which job each holds, and which of them have the study's task.

# Opens the study's engine, and returns its crew. `runs` is the number of runs that are left to compute.
new_crew <- function(runner, runs) {
  study <- runner$study
  engine <- study$engine
  keeps_task <- engine$where == "remote" && engine$lasts && !is_entangled(study)
  work <- worker_function(runner)
  list2env(parent = emptyenv(), list(
    study = study,
    workers = engine$open(runs, work),
    # The name under which remote workers keep the task, or NULL if the task is sent with every job.
    task_name = if (keeps_task) rs_unique_name(),
    # The next three have an element for each slot. This is the job that the slot holds, or NULL.
    jobs = list(),
    # The time at which that job was sent.
    sent_at = numeric(),
    # How many jobs the slot's worker has computed. This goes back to 0 if the worker dies or has lost the task.
    jobs_done = numeric(),
    # The slots that hold a job, starting with the one that has held it longest.
    busy = integer(),
    # The time at which the crew last looked for jobs that are overdue.
    inspected_at = clock()
  ))
}

# Returns whether the runs' inputs lead to an environment that the task leads to as well, as when `X` holds some objects
# of a registry that `FUN` reads. If the two were sent apart, a worker would have two copies of that environment, and a
# change to one would not show in the other. So such a task is sent anew with the inputs of every job.
is_entangled <- function(study) {
  inputs <- study$plan$distinct_inputs
  if (is.atomic(inputs)) {
    return(FALSE)
  }
  is_shared <- try_search(rs_share_environment(inputs, study$task))
  # A search that has failed gives NULL. It is safe to assume the worst then.
  !isFALSE(is_shared)
}

free_slots <- function(crew) {
  slots <- seq_len(crew$workers$size())
  slots[!slots %in% crew$busy]
}

# Gives a job to the worker in a free slot.
start_job <- function(crew, slot, job) {
  is_new_slot <- is.na(crew$jobs_done[slot])
  if (is_new_slot) crew$jobs_done[slot] <- 0
  crew$jobs[[slot]] <- job
  crew$sent_at[slot] <- clock()
  crew$busy <- c(crew$busy, slot)
  has_task <- !is.null(crew$task_name) && crew$jobs_done[slot] > 0
  crew$workers$start(slot, new_request(crew$study, job, crew$task_name, has_task))
}

# Waits for a job to end, and frees its slot. Returns NULL if the engine stopped waiting first, or else a list with
#   job         the job that has ended,
#   reply       its reply,
#   round_trip  the seconds from sending the job to getting the reply, or NA if later jobs will not take as long.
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

  # A worker's first job includes the time to start that worker. This is typical only if each job gets a new worker.
  jobs_done <- crew$jobs_done[slot]
  is_typical <- jobs_done > 0 || !crew$study$engine$lasts
  round_trip <- if (is_typical) clock() - crew$sent_at[slot] else NA

  reply <- unpack_reply(answer$reply)
  crew$jobs_done[slot] <- if (reply$status == "computed") jobs_done + 1 else 0
  list(job = job, reply = reply, round_trip = round_trip)
}

# Has the engine cancel each job that is stuck in a run whose time is up. See run-timeout.R.
cancel_overdue_jobs <- function(crew) {
  timeout <- crew$study$task$timeout
  if (!crew$study$engine$cancels || !is.finite(timeout)) {
    return()
  }
  # An inspection looks at a file for each busy worker, which is too slow to do after every reply.
  next_inspection <- crew$inspected_at + moment / 2
  if (clock() > next_inspection) {
    crew$inspected_at <- clock()
    is_overdue <- function(slot) !is.null(overdue_run(crew$jobs[[slot]]$marker, timeout))
    crew$workers$cancel(Filter(is_overdue, crew$busy))
  }
}

# Ends the crew's work. Workers that have kept the task are told to forget it, and the marker files of any unfinished
# jobs are removed.
dismiss_crew <- function(crew) {
  farewell <- if (!is.null(crew$task_name)) farewell_request()
  crew$workers$close(crew$busy, farewell)
  markers <- unlist(lapply(crew$jobs, `[[`, "marker"))
  unlink(markers)
}
