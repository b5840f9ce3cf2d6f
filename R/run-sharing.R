# Finds streams that the runs of a study share. Each worker draws from its own copy of such a stream, so the workers
# repeat each other's values, and the results differ from those of a serial study.
#
# A stream has *parts*, such as its position and its substream. A run *inherits* a part if it uses that part before it
# has set it. So a run that just draws inherits the position and changes it, while a run that first resets the stream
# does not inherit the position. A stream is shared if one run inherits a part that another run changes.
#
# Rust keeps a ledger of what a job's runs do to streams that they did not make. It has an element for each such stream
# in each of these columns:
#   cells      the stream's cell,
#   found      a digest of the state in which the job found the stream,
#   inherited  the parts that any run inherited, as the bits of an integer,
#   changed    the parts that any run changed, in the same form,
#   first      the first run that used the stream,
#   suspect    the first run that changed a part which it had inherited itself, or NA,
#   clash      the first run that shared the stream with an earlier run of the same job, or NA.

# Returns a list with, for each element of `X`, the cells of the streams that are in no other element. A run may use
# those as it likes. Returns NULL if `X` holds no streams.
own_cells <- function(X) {
  if (is.list(X)) try_search(rs_own_cells(X)) else NULL
}

# On the worker, turns a job's `ledger` into what the user's process can compare between jobs. Returns NULL if there is
# no ledger. Runs are now given by their ids, and not by their positions in the job. These columns replace `cells`:
#   label      a text that stands for the same stream in every process,
#   name       what a message calls the stream,
#   available  how many streams the runs had to choose from.
#
# A stream is left out if neither the task, the inputs nor the session holds it, since no other run can then get at it.
# An example is a stream that a run has read from a file.
outside_streams <- function(ledger, job) {
  if (is.null(ledger)) {
    return(NULL)
  }
  globals <- try_search(isolated(globals_of_task(job)))
  task_objects <- list(list(job$fun, job$arguments), globals)
  labelled <- label_cells(ledger, task_objects, job)
  if (anyNA(labelled$label)) {
    # The whole session takes longer to search, so that is done only if some stream has not been found.
    labelled <- label_cells(ledger, list(task_objects, isolated(session_variables())), job)
  }

  ledger$label <- labelled$label
  ledger$name <- vapply(ledger$cells, function(cell) cell$name %||% rs_describe(cell)$name, "")
  ledger$cells <- NULL
  ledger$first <- job$runs[ledger$first]
  ledger$suspect <- job$runs[ledger$suspect]
  ledger$clash <- job$runs[ledger$clash]
  ledger$available <- rep(labelled$available, length(ledger$label))
  is_labelled <- !is.na(ledger$label)
  lapply(ledger, function(column) column[is_labelled])
}

# Returns the global variables that a task's function and arguments use.
globals_of_task <- function(task) {
  survey <- new_survey(task$fun, task$arguments, thorough = FALSE)
  survey_globals(survey)
}

# Looks for the ledger's streams in the objects `common`, which all jobs have, and in this job's inputs. Returns a
# `label` for each stream, which is NA if it is in neither, and how many streams are `available` to choose from.
label_cells <- function(ledger, common, job) {
  common_cells <- try_search(rs_find_cells(common))
  input_cells <- try_search(rs_find_cells(job$inputs))
  # A cell has the same address in this process and in all its forks, so there the address serves as a label. On remote
  # workers addresses differ. But all of them find the cells of `common` in the same order, so its rank serves instead.
  is_remote <- !is.null(job$session)
  common_label <- rs_label_cells(ledger$cells, common_cells, is_remote)
  input_label <- rs_label_cells(ledger$cells, input_cells, FALSE)
  if (is_remote) {
    # A rank among the inputs would not do, since each job has other inputs. But each job gets a fresh copy of those,
    # and so finds a shared stream in the same state.
    input_label <- ifelse(is.na(input_label), NA, ledger$found)
  }
  list(
    label = ifelse(is.na(common_label), input_label, common_label),
    available = max(length(common_cells), length(input_cells))
  )
}

# Returns a nested list of all the values in this session that may hold a stream: the options, the variables of the
# workspace and of data that is attached, and those of the packages that use this one.
session_variables <- function() {
  attached <- lapply(setdiff(search(), "Autoloads"), as.environment)
  user_environments <- Filter(Negate(is_package_code), attached)
  namespaces <- lapply(Filter(uses_this_package, loadedNamespaces()), asNamespace)
  c(list(options()), lapply(c(user_environments, namespaces), variable_values))
}

uses_this_package <- function(package) {
  fields <- c("Depends", "Imports", "Suggests")
  dependencies <- suppressWarnings(utils::packageDescription(package, fields = fields))
  any(grepl("rstreamrs", unlist(dependencies), fixed = TRUE))
}

# Returns the values of the variables in `env`, in an order that is the same in every locale. Active bindings are left
# out, since reading one would run its code.
variable_values <- function(env) {
  all_names <- sort(names(env), method = "radix")
  stored_names <- Filter(function(name) !bindingIsActive(name, env), all_names)
  lapply(stored_names, function(name) tryCatch(env[[name]], error = function(e) NULL))
}

# In the user's process, judges the `streams` that outside_streams() gave for a job. Returns the first `run` that shares
# a stream, and the `name` of that stream. If no run does, it returns NULL, and remembers the job for later ones.
find_sharing <- function(guards, streams, study) {
  if (!guards$watches_sharing || length(streams$label) == 0L) {
    return(NULL)
  }
  earlier <- earlier_use(guards, streams$label)
  inherits_changed_part <- bitwAnd(streams$inherited, earlier$changed) > 0L
  changes_inherited_part <- bitwAnd(streams$changed, earlier$inherited) > 0L
  clash_between_jobs <- ifelse(inherits_changed_part | changes_inherited_part, streams$first, NA)

  # With `runs` or a checkpoint, other calls may compute some of the runs, and this call cannot see what those do. So
  # one run that both inherits and changes a part is taken as proof of sharing. The exception is a study that has enough
  # streams for every run to have its own, as when run `i` draws from `my_streams[[i]]`.
  sees_all_runs <- is.null(study$store) && length(study$plan$ids) == study$plan$total
  has_too_few_streams <- streams$available < study$plan$total
  suspect <- ifelse(!sees_all_runs & has_too_few_streams, streams$suspect, NA)

  # For each stream, this is the first run that shares it in any of the three ways, or NA.
  culprit <- pmin(streams$clash, clash_between_jobs, suspect, na.rm = TRUE)
  if (all(is.na(culprit))) {
    remember_use(guards, streams, earlier)
    return(NULL)
  }
  list(run = min(culprit, na.rm = TRUE), name = streams$name[which.min(culprit)])
}

# Returns the parts that earlier jobs have `inherited` and `changed`, for each of the streams with these `labels`.
earlier_use <- function(guards, labels) {
  use_of <- function(label) utils::gethash(guards$streams, label, nomatch = c(0L, 0L))
  uses <- vapply(labels, use_of, integer(2L))
  list(inherited = uses[1L, ], changed = uses[2L, ])
}

# Stores what one more job has done to its `streams`, together with their earlier_use().
remember_use <- function(guards, streams, earlier) {
  inherited <- bitwOr(streams$inherited, earlier$inherited)
  changed <- bitwOr(streams$changed, earlier$changed)
  for (i in seq_along(streams$label)) {
    utils::sethash(guards$streams, streams$label[i], c(inherited[i], changed[i]))
  }
}

refuse_sharing <- function(sharing, study) {
  text <- sharing_text(sharing, study, "On workers its values repeat.")
  stop(new_error(text, "rstream_sharing_error", list(run = sharing$run)))
}

warn_of_sharing <- function(guards, sharing, study) {
  guards$watches_sharing <- FALSE
  warn(sharing_text(sharing, study, "On workers its values would repeat."))
}

sharing_text <- function(sharing, study, effect) {
  paste0(
    study$plan$label(sharing$run), " shares the stream ", quoted(sharing$name),
    " with other runs, and uses it as they may have left it. ", effect,
    " Draw from `rstream.current()`, or have each run first reset the stream or set its substream."
  )
}
