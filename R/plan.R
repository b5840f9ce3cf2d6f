# A plan says which runs a study computes, and all that differs between them. run-plan.R makes one for a plain `X`, and
# design-plan.R for a design. The code that computes and saves runs takes either, and never asks which it has.
#
# The runs lie on a *grid*, with a row for each scenario and a column for each number. For a design those numbers are
# the replications. A plain `X` has one scenario, and its numbers are those of the elements. Nothing is stored for each
# run, so a plan that allows billions costs no more than one of ten.

# `grid` is as from new_grid(). A run's *place* is its position among the runs of this call, and its *id* is what the
# functions in a plan take. With `runs = c(7, 9)` of 10 elements, the places are 1 and 2, and the ids are 7 and 9.
new_plan <- function(grid, ids, total, inputs, distinct_inputs, label, identify, replay, outline, fingerprint,
                     released, work, inputs_digest = NULL, stream_keys = function(runs) NULL,
                     own_streams = picker(NULL), inputs_are_calls = FALSE, keeps_troubles = FALSE,
                     is_open = FALSE) {
  list(
    grid = grid,
    # The id of the run at each place, and how many ids there are in all, which in that example is 10.
    ids = ids, total = total,
    # Whether the study has no fixed size, as in rstream.until(). A design has one, even with `run.until`.
    is_open = is_open,
    # `inputs(runs)` gives what `FUN` is called with, or else whole calls of `FUN`. This function and `own_streams` are
    # serialised for `run.verify`, so their environments must hold nothing but what they need.
    inputs = inputs, inputs_are_calls = inputs_are_calls,
    # A list or vector with all that any run is given, for the survey of what workers need.
    distinct_inputs = distinct_inputs,
    # `work(runs)` gives equal numbers to runs that repeat the same work, or NULL if the inputs do not tell.
    work = work,
    # `stream_keys(runs)` gives the `keys` and `replications` that choose their streams, or NULL if their ids do.
    stream_keys = stream_keys,
    # `own_streams(runs)` gives for each run the streams that only its own input holds, or NULL.
    own_streams = own_streams,
    # Whether errors and warnings are kept with the results, so that the runner need not report them.
    keeps_troubles = keeps_troubles,
    # `label(run)` is what a message calls a run, and `identify(run)` gives the fields that name it in a condition.
    label = label, identify = identify,
    # `replay(run)` gives a call that computes it alone, or a list of the arguments to change in the user's call.
    replay = replay,
    # For a checkpoint, `outline(numbers)` gives a new_outline() of the runs with these increasing numbers, and
    # `fingerprint(survey, numbers)` gives their new_fingerprint().
    outline = outline, fingerprint = fingerprint,
    # `inputs_digest(size)` digests the first elements of `X`, which tells an `X` that has grown from an edited one.
    inputs_digest = inputs_digest,
    # What older formats need to know of the runs. See inst/released-walk.
    released = released
  )
}

# A function that gives the `values` of some runs.
picker <- function(values) {
  force(values)
  function(runs) values[runs]
}

# A grid of these `rows` and `numbers`, whose points are counted row by row. A shard takes every `step`-th point, from
# the `first` on.
new_grid <- function(rows, numbers, first = 1, step = 1) {
  points <- as.double(length(rows)) * length(numbers)
  count <- max(0, (points - first) %/% step + 1)
  list(rows = rows, numbers = numbers, first = first, step = step, count = count)
}

# The `row` and the `number` of the runs at these places.
locate_places <- function(grid, places) {
  points_before <- grid$first - 1 + (places - 1) * grid$step
  row_length <- length(grid$numbers)
  rows_before <- points_before %/% row_length
  column <- points_before - rows_before * row_length + 1
  list(row = grid$rows[rows_before + 1], number = grid$numbers[column])
}

# The places of the runs with this `row` and `number`, or NA for those that are not on the grid.
find_places <- function(grid, row, number) {
  point <- (match(row, grid$rows) - 1) * length(grid$numbers) + match_numbers(number, grid$numbers)
  places <- (point - grid$first) / grid$step + 1
  places[places < 1 | places != trunc(places)] <- NA
  places
}

# The rows in which a grid has any run.
used_rows <- function(grid) {
  if (grid$step <= length(grid$numbers)) {
    return(grid$rows)
  }
  unique(locate_places(grid, seq_len(grid$count))$row)
}

# As `match(x, numbers)` for distinct whole `numbers`, but quick for `1:2e9` too, which R does not store.
match_numbers <- function(x, numbers) {
  count <- length(numbers)
  is_range <- count > 0L && !is.unsorted(numbers) && numbers[count] - numbers[1L] == count - 1
  if (!is_range) {
    return(match(x, numbers))
  }
  positions <- x - numbers[1L] + 1
  positions[positions < 1 | positions > count] <- NA
  positions
}
