# Feeds batches of runs to an engine's free workers.
#
# The engines' own maps say nothing until all is done, which rules out checkpoints, progress,
# stopping early and naming the runs of a dead worker. So their asynchronous calls are used.

# `todo` are places in the study's list of runs, and `job(places)` makes the job for some of them.
# `deliver(places, reply)` gets what was finished, and may return "stop". Batches are smaller if the
# study is `saving` its runs, or is `open_ended` and so may stop early. Returns NULL, or the failure:
# of several runs, that of the first.
dispatch <- function(todo, job, deliver, engine, saving = FALSE, open_ended = FALSE) {
  if (length(todo) == 0L) {
    return(NULL)
  }
  queue <- run_queue(todo)
  pace <- list(total = length(todo), saving = saving, open_ended = open_ended, done = 0, size = 1)
  isolated(feed(queue, pace, job, deliver, engine))
}

feed <- function(queue, pace, job, deliver, engine) {
  workers <- engine$open(pace$total, if (engine$where == "remote") worker_entry else run_job)
  held <- vector("list", workers$size)
  busy <- function() which(lengths(held) > 0L)
  on.exit(workers$close(busy()))
  failure <- NULL
  repeat {
    for (slot in which(lengths(held) == 0L)) {
      places <- queue$take(batch_size(pace, queue$left(), workers$size))
      if (length(places) == 0L) break
      batch <- c(job(places), budget = time_budget(pace))
      held[[slot]] <- list(places = places, runs = batch$runs, sent = clock())
      workers$start(slot, batch)
    }
    if (length(busy()) == 0L) {
      return(failure)
    }
    answer <- workers$collect(busy())
    batch <- held[[answer$slot]]
    held[answer$slot] <- list(NULL)
    problem <- settle(batch, answer$reply, queue, deliver)
    if (!is.null(problem) && (is.null(failure) || problem$place < failure$place)) failure <- problem
    pace <- update_pace(pace, answer$reply, clock() - batch$sent)
  }
}

# Delivers the runs that a reply finished, puts the others back in the queue, and repeats the
# worker's warnings and messages. Returns the failure in the reply, if any, with its `place`.
settle <- function(batch, reply, queue, deliver) {
  if (is.null(reply$values)) {
    queue$stop_at(0)
    return(worker_failure(batch$runs, reply))
  }
  finished <- seq_along(batch$places) <= length(reply$values)
  unfinished <- batch$places[!finished]
  queue$give_back(unfinished)
  verdict <- if (any(finished)) tryCatch(deliver(batch$places[finished], reply), rstream_error = identity)
  for (condition in reply$conditions) {
    if (inherits(condition, "warning")) warning(condition) else message(condition)
  }
  if (identical(verdict, "stop") || inherits(verdict, "error")) queue$stop_at(0)
  if (inherits(verdict, "error")) {
    verdict$place <- 0
    return(verdict)
  }
  if (!is.null(reply$error)) {
    # Earlier runs go on, so that every backend reports the same one.
    queue$stop_at(unfinished[1L])
    reply$error$place <- unfinished[1L]
  }
  reply$error
}

worker_failure <- function(runs, reply) {
  shown <- paste(c(plain_number(utils::head(runs, 10L)), if (length(runs) > 10L) "..."), collapse = ", ")
  held <- paste0(if (length(runs) > 1L) "runs " else "run ", shown)
  text <- reply$problem %||% paste0("A worker died while it held ", held, ": ", reply$death)
  new_error(text, "rstream_worker_error", list(runs = runs, place = 0))
}

# The increasing numbers `todo`, handed out in order, with those given back first.
run_queue <- function(todo) {
  taken <- 0
  returned <- todo[0L]
  horizon <- Inf
  list(
    left = function() length(todo) - taken + length(returned),
    give_back = function(places) if (length(places) > 0L) returned <<- sort(c(returned, places)),
    stop_at = function(place) horizon <<- min(horizon, place),
    take = function(size) {
      again <- utils::head(returned, size)
      returned <<- returned[seq_along(returned) > size]
      fresh <- todo[taken + seq_len(min(size - length(again), length(todo) - taken))]
      taken <<- taken + length(fresh)
      places <- c(again, fresh)
      places[places < horizon]
    }
  )
}

# A worker reports back after this many seconds: soon, but so that reporting costs it about 2%.
time_budget <- function(pace) {
  min(600, max(0.1, 50 * (pace$latency %||% 0)))
}

# Learns from a reply what a round trip costs, and how many runs fill the time budget.
update_pace <- function(pace, reply, round_trip) {
  count <- length(reply$values)
  if (count > 0L) {
    pace$done <- pace$done + count
    pace$latency <- min(pace$latency, max(0, round_trip - reply$seconds))
    pace$size <- 1.5 * count * time_budget(pace) / max(reply$seconds, 1e-4)
  }
  pace
}

batch_size <- function(pace, left, workers) {
  ceiling(min(
    pace$size,
    # Seeds are made for a batch at a time.
    10000,
    # Batches shrink towards the end, so that the workers finish together.
    if (workers > 1L) left / (2 * workers),
    # Runs are saved one by one, unless that would add more than a few seconds to the study.
    if (pace$saving) max(1, pace$total * (pace$latency %||% 0) / 3),
    # Little is computed past the run at which the study stops.
    if (pace$open_ended) max(1, pace$done / (8 * workers))
  ))
}
