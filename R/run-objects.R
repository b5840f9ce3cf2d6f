# Notices runs that all change and return one environment, such as an R6 object. Their results then all show its last
# state. `run/snapshot.rs` copies vectors and tables for that reason. An environment cannot be copied like that, since
# it may hold pointers, or be meant as the very object that the user has.

# The guard gives up once it has seen so many runs, and no two with an object in common.
runs_watched_for_objects <- 256L

# Warns if two runs have returned one object, and that is not as the first run has left it. A worker's first job has
# one run, so the first record shows such a state.
#
# `guards$objects` has the `count` of runs so far, the objects that the latest has `returned`, and those of the `first`.
check_objects <- function(guards, record, study) {
  known <- guards$objects
  last <- run_count(record)
  if (is.null(known) || record$outcome[last] != "done") {
    return()
  }
  returned <- returned_objects(record$value[[last]])
  earlier <- if (last > 1L) returned_objects(record$value[[last - 1L]]) else known$returned
  shared <- Filter(function(object) any(vapply(earlier, identical, NA, object)), returned)
  can_be_judged <- length(shared) > 0L && !is.null(known$first)
  if (!can_be_judged) {
    guards$objects <- objects_to_watch(known, returned, last)
    return()
  }
  guards$objects <- NULL
  has_changed <- !all(object_states(shared) %in% object_states(unserialize(known$first)))
  # The object may be a stream that runs share, which has had a warning of its own.
  if (has_changed && guards$watches_sharing) warn_of_shared_object(study$plan$ids[record$place[last]], study)
}

# Returns what the guard knows after more `runs`, of which the last has `returned` these objects. NULL ends the watch.
objects_to_watch <- function(known, returned, runs) {
  count <- sum(known$count, runs)
  if (length(returned) == 0L || count >= runs_watched_for_objects) {
    return(NULL)
  }
  # The first objects are kept as bytes. To read them could evaluate their variables, and most are never needed.
  first <- known$first %||% try_search(serialize(returned, NULL, xdr = FALSE))
  if (!is.null(first)) list(count = count, returned = returned, first = first)
}

# The first few environments that a result is, or has in its lists.
returned_objects <- function(result) {
  if (is.atomic(result)) {
    return(list())
  }
  is_object <- function(x) is.environment(x) && !is_known_by_name(x)
  utils::head(Filter(is_object, rs_scan(result, FALSE)$references), 10L)
}

# A digest of the data in each of some environments, and in those inside them. The private fields of an R6 object lie
# three `levels` down.
object_states <- function(objects, levels = 3L) {
  state_of <- function(object) {
    fields <- environment_contents(object)
    inner_states <- if (levels > 1L) object_states(returned_objects(fields), levels - 1L)
    value_digest(list(fields, inner_states))
  }
  vapply(objects, state_of, "")
}

warn_of_shared_object <- function(run, study) {
  warn_gently(
    study$plan$label(run), " returned the very environment that another run did, and runs change it. ",
    "So their results show only its last state. Return its values, or make a new one in each run.",
    class = "rstream_shared_result"
  )
}
