# Finds what a study reaches that exists only in this process: external pointers, and among them connections.

# The names of the variables and arguments in which a task or the `inputs` of its runs reach an external pointer. This
# makes a thorough survey, so it is for a study whose runs have failed.
pointer_holders <- function(task, inputs) {
  survey <- isolated(survey_with_inputs(task, inputs))
  holders <- Filter(function(thing) length(thing$pointers) > 0L, survey$things)
  gathered(holders, "name")
}

survey_with_inputs <- function(task, inputs) {
  survey <- new_survey(task$fun, task$arguments, thorough = TRUE)
  if (!is.numeric(inputs)) add_to_survey(survey, list(inputs), "X")
  survey
}

# The same names for connections that are open for writing, from a `survey` that need not be thorough.
connection_holders <- function(survey, inputs) {
  ids <- lapply(output_connections(), attr, "conn_id")
  if (length(ids) == 0L) {
    return(NULL)
  }
  has_connection <- function(pointers) {
    is_open_connection <- function(pointer) any(vapply(ids, identical, NA, pointer))
    any(vapply(pointers, is_open_connection, NA))
  }
  is_holder <- function(thing) {
    if (thing$is_read) {
      return(has_connection(thing$pointers))
    }
    # The parent of an object is often just the frame in which it was made.
    parent <- if (typeof(thing$value) == "environment" && !identical(thing$value, emptyenv())) parent.env(thing$value)
    has_connection(references_behind(thing$value, avoided = parent))
  }
  names <- gathered(Filter(is_holder, survey$things), "name")
  union(names, if (is.list(inputs) && has_connection(rs_scan(inputs, FALSE)$pointers)) "X")
}

# The environments and external pointers that serialising `x` meets, without entering the environment that is `avoided`.
# Unlike a survey, that evaluates no argument which is still pending.
references_behind <- function(x, avoided = NULL) {
  references <- list()
  note <- function(reference) {
    if (identical(reference, avoided)) {
      return("avoided")
    }
    references[[length(references) + 1L]] <<- reference
    NULL
  }
  nowhere <- file(nullfile(), "wb", raw = TRUE)
  on.exit(close(nowhere))
  try_search(serialize(x, nowhere, xdr = FALSE, refhook = note))
  unique(references)
}

# Returns the value of `expr`, which searches through some objects, or NULL if that fails. Such a search uses R's
# serialisation, which warns of attached packages and fails on data that nests too deep. Neither is a reason to stop a
# study.
try_search <- function(expr) {
  tryCatch(suppressWarnings(expr), error = function(e) NULL)
}
