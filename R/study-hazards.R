# Warns of runs whose numbers may not be their own.

# Returns a function that takes each job's reply, and gives each warning once.
hazard_watch <- function(study) {
  nesting <- length(study$X) > 1L && has_next_streams(study$layout)
  straying <- TRUE
  warn_of_nesting <- function(who, loop) {
    nesting <<- FALSE
    warn(
      nesting_hazard(who, loop, "belong to other runs"), " Values then repeat. Give `run.layout = \"scattered\"`",
      if (!is.null(study$layout$collection)) " and a single seed", ", or nest with `rstream.lapply()`."
    )
  }
  if (nesting && !is.null(study$task$loop)) warn_of_nesting("The study's code", study$task$loop)
  # Telling a stray run may need tables, which each fork would else build anew.
  if (study$engine$where == "forks") rs_distance(1, 2)
  function(reply) {
    if (nesting && isTRUE(reply$forked)) warn_of_nesting("A run", NULL)
    if (straying && length(reply$stray) > 0L) {
      straying <<- FALSE
      warn(
        in_design_terms(paste("Run", plain_number(reply$stray)), study$design),
        " left its stream, as `set.seed()` or `RNGkind()` makes it do, so runs ",
        "may repeat each other's values. Remove that call, or put what needs it in `withr::with_seed()`."
      )
    }
  }
}

# Whether the streams that follow a run's are other runs', and R's own, which other packages can reach.
has_next_streams <- function(layout) {
  if (!is.null(layout$collection)) {
    return(TRUE)
  }
  !layout$scattered && length(rs_session_seed(list2env(layout$base), FALSE)) == 7L
}
