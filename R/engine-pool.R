# Workers that we start on this machine, and that last for the study. See engine-choose.R for the interface.
#
# They are forks or new processes, and differ only in their `transport`, which is a list of functions:
#   launch(count)                  starts at least one worker and at most `count`, and returns a list of them. Each is
#                                  a list that has the id of its `process`,
#   send(worker, request)          returns whether the request was sent,
#   first_ready(workers, seconds)  waits so long at most, and returns the index of a worker that has replied, or NA,
#   receive(worker)                returns the reply, or NULL if the worker has gone,
#   release(workers)               ends workers that are idle or dead.

# It takes a second to start 200 forks. So they start in groups of this size, and the earlier ones work meanwhile.
launch_group <- 16L

pool_workers <- function(size, transport) {
  pool <- list2env(parent = emptyenv(), list(
    transport = transport, size = size,
    # The worker of each slot so far, and its process, which is NA once it has been released.
    workers = list(), processes = integer(),
    # How many slots may be given jobs so far.
    offered = min(size, launch_group)
  ))
  list(
    size = function() pool$offered,
    start = function(slot, request) start_in_pool(pool, slot, request),
    collect = function(busy) collect_from_pool(pool, busy),
    cancel = function(slots) kill_in_pool(pool, slots),
    close = function(busy, farewell) {
      kill_in_pool(pool, busy)
      release_from_pool(pool, seq_along(pool$workers))
    }
  )
}

start_in_pool <- function(pool, slot, request) {
  # A worker that has died between two jobs is no fault of the next one's runs.
  if (rs_has_ended(pool$processes[slot])) release_from_pool(pool, slot)
  if (is.na(pool$processes[slot])) {
    vacancies <- if (slot > length(pool$workers)) pool$size - length(pool$workers) else 1L
    launched <- pool$transport$launch(vacancies)
    slots <- slot - 1L + seq_along(launched)
    pool$workers[slots] <- launched
    pool$processes[slots] <- process_ids(launched)
  }
  # collect_from_pool() then finds it dead.
  if (!pool$transport$send(pool$workers[[slot]], request)) kill_in_pool(pool, slot)
}

collect_from_pool <- function(pool, busy) {
  is_growing <- pool$offered < pool$size
  slot <- busy[pool$transport$first_ready(pool$workers[busy], if (is_growing) 0 else moment)]
  # No worker waits for a job, so there is time to start more.
  if (is.na(slot)) pool$offered <- min(pool$size, pool$offered + launch_group)
  reply <- if (!is.na(slot)) pool$transport$receive(pool$workers[[slot]])
  if (is.na(slot)) slot <- find_dead_slot(pool, busy)
  if (is.na(slot)) {
    return(NULL)
  }
  if (is.null(reply)) release_from_pool(pool, slot)
  list(slot = slot, reply = reply %||% setback("died", "its process has ended."))
}

# A worker's death does not close its channel while a process that one of its runs started holds that too. Returns the
# slot of such a worker, or NA.
find_dead_slot <- function(pool, busy) {
  busy[rs_has_ended(pool$processes[busy])][1L]
}

kill_in_pool <- function(pool, slots) {
  processes <- pool$processes[slots]
  kill_processes(processes[!is.na(processes) & !rs_has_ended(processes)])
}

release_from_pool <- function(pool, slots) {
  slots <- slots[!is.na(pool$processes[slots])]
  pool$processes[slots] <- NA
  pool$transport$release(pool$workers[slots])
}

process_ids <- function(workers) {
  vapply(workers, `[[`, 0L, "process")
}
