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

# A search serialises, which warns of attached packages, and fails on data that nests too deep. That
# is no reason to stop a study.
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
  task <- list(task, searching(isolated(find_globals(task)))$globals)
  found <- label_cells(records, task, job)
  if (anyNA(found$label)) found <- label_cells(records, list(task, isolated(session_variables())), job)
  records$label <- found$label
  records$name <- vapply(records$cells, function(cell) cell$name %||% rs_describe(cell)$name, "")
  records$cells <- NULL
  for (field in c("first", "suspect", "clash")) records[[field]] <- job$runs[records[[field]]]
  records$available <- rep(found$available, length(records$label))
  lapply(records, `[`, !is.na(records$label))
}

# Labels the records whose cells lie in `common`, which all jobs have, or in this job's part of `X`.
label_cells <- function(records, common, job) {
  everywhere <- searching(rs_find_cells(common))
  here <- searching(rs_find_cells(job$inputs))
  # Addresses are the same in all forks. Elsewhere a rank is, unless it is within the job's inputs.
  label <- rs_label_cells(records$cells, everywhere, job$remote)
  input <- rs_label_cells(records$cells, here, FALSE)
  if (job$remote) input <- ifelse(is.na(input), NA, records$found)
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

# On the master. Returns a function that takes what outside_streams() gave for each job. It raises an
# error if the runs are on workers, and else warns once. With fewer streams than `needed`, one run's
# word is enough.
sharing_watch <- function(needed, on_workers, design) {
  earlier <- utils::hashtab()
  warned <- FALSE
  function(records) {
    if (warned || length(records$label) == 0L) {
      return()
    }
    before <- vapply(records$label, utils::gethash, integer(2L), h = earlier, nomatch = c(0L, 0L))
    crossed <- bitwAnd(records$inherited, before[2L, ]) > 0L | bitwAnd(records$changed, before[1L, ]) > 0L
    culprit <- pmin(
      records$clash, ifelse(crossed, records$first, NA), ifelse(records$available < needed, records$suspect, NA),
      na.rm = TRUE
    )
    if (!all(is.na(culprit))) {
      warned <<- !on_workers
      return(report_sharing(min(culprit, na.rm = TRUE), records$name[which.min(culprit)], on_workers, design))
    }
    after <- rbind(bitwOr(records$inherited, before[1L, ]), bitwOr(records$changed, before[2L, ]))
    for (i in seq_along(records$label)) utils::sethash(earlier, records$label[i], after[, i])
  }
}

report_sharing <- function(run, name, on_workers, design) {
  text <- paste0(
    "Run ", plain_number(run), " shares the stream ", quoted(name), " with other runs, and uses it as they may ",
    "have left it. ", if (on_workers) "On workers its values repeat." else "On workers its values would repeat.",
    " Draw from `rstream.current()`, or have each run first reset the stream or set its substream."
  )
  if (on_workers) stop(new_error(text, "rstream_sharing_error", list(run = run)))
  warn(in_design_terms(text, design))
}
