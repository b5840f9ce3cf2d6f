# The plan for a design. A run's id is its place. See new_plan().

# `size` is the number of replications in the whole study, or NULL. `runs`, `shard` and `until` are the user's, and
# `design_code` is how the user's call gave the design.
design_plan <- function(scenarios, size, runs, shard, until, design_code) {
  replications <- check_replications(size, runs)
  if (!is.null(until) && length(replications) > 0L) {
    replications <- seq_len(highest_stop(size, "replications", least = 1, scenarios$sampling))
    size <- length(replications)
  }
  size <- size %||% max(0L, replications)
  grid <- design_grid(scenarios, replications, check_shard(shard), takes_whole_groups = !is.null(until))
  locate <- function(runs) locate_places(grid, runs)
  # A shard may have few of many rows, and makes calls only for those.
  rows <- used_rows(grid)
  calls <- vector("list", length(scenarios$keys))
  calls[rows] <- row_calls(pick_rows(scenarios$values[scenarios$taken], rows), length(rows))
  new_plan(
    grid = grid,
    ids = seq_len(grid$count),
    total = grid$count,
    inputs = call_picker(grid, calls, scenarios$takes_replication),
    inputs_are_calls = TRUE,
    distinct_inputs = scenario_inputs(scenarios),
    work = function(runs) locate(runs)$row,
    stream_keys = function(runs) {
      position <- locate(runs)
      list(keys = scenarios$keys[position$row], replications = position$number)
    },
    keeps_troubles = TRUE,
    label = function(run) paste("Replication", locate(run)$number, "of row", locate(run)$row),
    identify = function(run) list(row = locate(run)$row, run = locate(run)$number),
    replay = function(run) replay_arguments(locate(run), design_code, shard, until),
    outline = function(numbers) design_outline(scenarios, numbers, size, check_shard(shard), until),
    fingerprint = function(survey, numbers) design_fingerprint(survey, scenarios),
    released = list(scenarios = c(scenarios, list(cells = scenarios$list_elements)))
  )
}

# Returns the numbers of the replications to compute.
check_replications <- function(replications, runs) {
  if (is.null(replications) && is.null(runs)) abort("`replications` must be given, by name.")
  if (!is.null(replications)) check_whole(replications, "replications", 0, .Machine$integer.max)
  as.integer(check_runs(runs, replications %||% .Machine$integer.max))
}

check_shard <- function(shard) {
  shard <- shard %||% c(1, 1)
  if (!is.numeric(shard) || length(shard) != 2L) refuse(shard, "shard", "two numbers, `c(k, n)`")
  check_whole(shard[2L], "shard[2]", 1, .Machine$integer.max)
  check_whole(shard[1L], "shard[1]", 1, shard[2L])
  as.double(shard)
}

# Shards take turns at the runs, so that each has its part of the costly scenarios. Under a stopping rule they take
# turns at the groups of scenarios that stop together.
design_grid <- function(scenarios, replications, shard, takes_whole_groups) {
  rows <- seq_along(scenarios$keys)
  total <- as.double(length(rows)) * length(replications)
  if (total > .Machine$integer.max) abort("A study has at most 2^31 - 1 runs, not ", plain_number(total), ".")
  if (!takes_whole_groups) {
    return(new_grid(rows, replications, first = shard[1L], step = shard[2L]))
  }
  groups <- match(scenarios$keys, unique(scenarios$keys))
  new_grid(rows[(groups - shard[1L]) %% shard[2L] == 0], replications)
}

# Returns a call such as `FUN(n = 10, method = "ols", ...)` for each of some rows. `values` are their columns.
row_calls <- function(values, row_count) {
  call_with <- function(...) as.call(list(quote(FUN), ..., quote(...)))
  if (length(values) == 0L) {
    return(rep(list(call_with()), row_count))
  }
  arguments <- lapply(values, function(column) {
    if (is.list(column)) lapply(column, code_to_fetch) else as.list(column)
  })
  .mapply(call_with, arguments, NULL)
}

# Puts an `element` of a list column into an environment, and returns the code that fetches it from there.
#
# The element cannot stand in the call itself, for two reasons. If it is a formula or other code, it would be evaluated.
# And a job of many runs would bring a worker a copy of it for each run, while R sends an environment only once.
code_to_fetch <- function(element) {
  holder <- list2env(list(value = element), parent = emptyenv())
  call("$", holder, quote(value))
}

# Returns a function that gives the call of `FUN` for each of some runs on a `grid`. `calls` has one for each row.
call_picker <- function(grid, calls, takes_replication) {
  force(grid)
  force(calls)
  force(takes_replication)
  function(runs) {
    position <- locate_places(grid, runs)
    own_calls <- calls[position$row]
    if (takes_replication) with_replications(own_calls, position$number) else own_calls
  }
}

# Gives each of the `calls` its number as the argument `replication`.
with_replications <- function(calls, numbers) {
  with_replication <- function(call, number) {
    call$replication <- number
    call
  }
  .mapply(with_replication, list(calls, numbers), NULL)
}

# What in a design may lead to more code: its strings, which may name functions, and the elements of its lists.
scenario_inputs <- function(scenarios) {
  c(as.list(scenarios$strings), scenarios$list_elements)
}

# The arguments with which the user's call computes the run at a `position` alone.
replay_arguments <- function(position, design_code, shard, until) {
  if (!is.language(design_code)) design_code <- quote(design)
  row <- bquote(.(design_code)[.(position$row), , drop = FALSE])
  arguments <- list(design = row, runs = position$number)
  if (!is.null(shard)) arguments["shard"] <- list(NULL)
  if (!is.null(until)) arguments["run.until"] <- list(NULL)
  arguments
}

design_outline <- function(scenarios, numbers, size, shard, until) {
  about <- c(scenarios[c("common", "carried", "implied")], list(until = until))
  about$sampling <- stored_sampling(scenarios$sampling)
  new_outline(
    "design", scenarios$identities, numbers, size,
    shard = shard,
    table = as.list(scenarios$design),
    # With other `common` columns the same rows get other streams.
    family = sort(scenarios$common, method = "radix"),
    about = about
  )
}
