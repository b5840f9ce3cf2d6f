# Finds streams that the runs of a study share. Each worker draws from a copy of such a stream, so
# its values repeat, and differ from those of a serial study.
#
# Rust's ledger records what a job's runs do to streams that they did not make: which parts, such as
# the position, they `inherited` from before, and which they `changed`. A stream is shared if one run
# inherits what another changes. Where other calls may compute the other runs, it also counts as shared
# if one run does both, unless there are streams enough for each run to have its own.

# For each element of `X`, the cells of the streams that are in no other element. NULL for none.
own_cells <- function(X) {
  if (is.list(X)) searching(rs_own_cells(X))
}

# Evaluates a search for streams, or gives NULL. The search uses R's serialisation, which warns of attached packages
# and fails on data that nests too deep. Neither is a reason to stop a study.
searching <- function(expr) {
  tryCatch(suppressWarnings(expr), error = function(e) NULL)
}

# On the worker. Keeps those of the ledger's records whose streams came from outside the runs, with a
# `label` that means the same in every process. A stream that a run read from a file is out of reach
# once the run has ended, and so is left out.
outside_streams <- function(records, job) {
  if (is.null(records)) {
    return(NULL)
  }
  task <- list(job$fun, job$arguments)
  task <- list(task, searching(isolated(survey_globals(new_survey(job$fun, job$arguments, thorough = FALSE)))))
  found <- label_cells(records, task, job)
  if (anyNA(found$label)) found <- label_cells(records, list(task, isolated(session_variables())), job)
  records$label <- found$label
  records$name <- vapply(records$cells, function(cell) cell$name %||% rs_describe(cell)$name, "")
  records$cells <- NULL
  for (field in c("first", "suspect", "clash")) records[[field]] <- job$runs[records[[field]]]
  records$available <- rep(found$available, length(records$label))
  lapply(records, `[`, !is.na(records$label))
}

# Returns a `label` for each record whose cell lies in `common`, which all jobs have, or in this job's part of `X`, and
# NA for the others. `available` is how many streams there are to choose from.
label_cells <- function(records, common, job) {
  everywhere <- searching(rs_find_cells(common))
  here <- searching(rs_find_cells(job$inputs))
  # A cell has the same address in all forks. On remote workers it is known by its rank in `common` instead, or, since
  # each job has other inputs, by the state in which the job found it.
  is_remote <- !is.null(job$session)
  label <- rs_label_cells(records$cells, everywhere, is_remote)
  input <- rs_label_cells(records$cells, here, FALSE)
  if (is_remote) input <- ifelse(is.na(input), NA, records$found)
  list(label = ifelse(is.na(label), input, label), available = max(length(everywhere), length(here)))
}

# What the options and the workspace hold, what is attached to it, and the packages that use this one.
session_variables <- function() {
  uses_us <- function(package) {
    fields <- suppressWarnings(utils::packageDescription(package, fields = c("Depends", "Imports", "Suggests")))
    any(grepl("rstreamrs", unlist(fields), fixed = TRUE))
  }
  places <- c(
    Filter(Negate(is_package_code), lapply(setdiff(search(), "Autoloads"), as.environment)),
    lapply(Filter(uses_us, loadedNamespaces()), asNamespace)
  )
  c(list(options()), lapply(places, function(env) {
    names <- Filter(function(name) !bindingIsActive(name, env), sort(names(env), method = "radix"))
    lapply(names, function(name) tryCatch(env[[name]], error = function(e) NULL))
  }))
}

# In the user's process, judges what outside_streams() gave for a job. Returns NULL, or the first `run` that shares a
# stream and that stream's `name`.
find_sharing <- function(guards, records, study) {
  if (!guards$sharing || length(records$label) == 0L) {
    return(NULL)
  }
  before <- vapply(records$label, utils::gethash, integer(2L), h = guards$streams, nomatch = c(0L, 0L))
  crossed <- bitwAnd(records$inherited, before[2L, ]) > 0L | bitwAnd(records$changed, before[1L, ]) > 0L
  # If other calls may compute some of the runs, this one cannot see a second run use the stream. One run that inherits
  # and changes it is then taken as proof, unless there are enough streams for every run to have its own.
  sees_all <- is.null(study$store) && length(study$plan$ids) == study$plan$total
  suspect <- ifelse(!sees_all & records$available < study$plan$total, records$suspect, NA)
  culprit <- pmin(records$clash, ifelse(crossed, records$first, NA), suspect, na.rm = TRUE)
  if (!all(is.na(culprit))) {
    return(list(run = min(culprit, na.rm = TRUE), name = records$name[which.min(culprit)]))
  }
  after <- rbind(bitwOr(records$inherited, before[1L, ]), bitwOr(records$changed, before[2L, ]))
  for (i in seq_along(records$label)) utils::sethash(guards$streams, records$label[i], after[, i])
  NULL
}

refuse_sharing <- function(sharing, study) {
  text <- sharing_text(sharing, study, "On workers its values repeat.")
  stop(new_error(text, "rstream_sharing_error", list(run = sharing$run)))
}

warn_of_sharing <- function(guards, sharing, study) {
  guards$sharing <- FALSE
  warn(sharing_text(sharing, study, "On workers its values would repeat."))
}

sharing_text <- function(sharing, study, effect) {
  paste0(
    study$plan$label(sharing$run), " shares the stream ", quoted(sharing$name), " with other runs, and uses it ",
    "as they may have left it. ", effect,
    " Draw from `rstream.current()`, or have each run first reset the stream or set its substream."
  )
}
