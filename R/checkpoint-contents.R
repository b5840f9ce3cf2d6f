# Reads a checkpoint without the study's code. The headers of its logs say which runs there are to be, and where they
# disagree the newest holds.

# Returns the folder's `saved` runs, as from saved_runs(), and its `seed`. The runs have numbers up to `size`, and may
# have `names`; the study is `open_ended` if it had no fixed size. For a design there are also its `scenarios`, with the
# `design`, the `common` columns and the `sizes` of its rows. Places then count by row, and within it by replication.
read_checkpoint <- function(folder) {
  folder <- check_path(folder, "checkpoint")
  if (!dir.exists(folder)) abort("The checkpoint folder ", quoted(folder), " does not exist.")
  store <- new_store(folder, NULL, may_write = FALSE)
  founding <- founding_record(store)
  newest <- c(store$headers, list(founding))[[1L]] %||% abort("The folder ", quoted(folder), " holds no checkpoint.")
  open_ended <- length(store$headers) > 0L && is.null(newest[["size"]])
  about <- if ("design" %in% names(newest$study$digests$study)) describe_scenarios(store) else describe_elements(store)
  store$numbers <- seq_len(if (open_ended) max(about$size, .Machine$integer.max) else about$size)
  saved <- saved_runs(store)
  for (file in store$damaged) warn_of_damage(file)
  notes <- c(
    other_code_note(saved), set_aside_note(saved, "Left out, since a later call has changed the study"),
    if (saved$strangers > 0) paste0("Left out, since they had other `common` columns: ", saved$strangers, ".")
  )
  if (length(notes) > 0L) message(paste(notes, collapse = " "))
  list(
    saved = saved, seed = newest$study$drawn %||% newest[["seed"]] %||% founding[["seed"]], names = about$names,
    size = if (open_ended) max(0, saved$places) else about$size, open_ended = open_ended, scenarios = store$scenarios,
    until = newest[["until"]]
  )
}

header_sizes <- function(headers) {
  vapply(headers, function(header) as.double(header[["size"]] %||% 0), 0)
}

# Gives the store the keys of the elements of `X`, and returns its `size` and `names`.
describe_elements <- function(store) {
  edit <- Find(function(header) isTRUE(header$is_new_x), store$headers)
  store$x_since <- edit$generation %||% 0
  headers <- Filter(function(header) header$generation >= store$x_since || identical(header$x, edit$x), store$headers)
  size <- max(0, header_sizes(headers), if (is.null(edit)) store$old_files$last)
  names <- NULL
  keys <- vector("list", checkpoint_version)
  for (header in rev(Filter(function(header) !is.null(header[["size"]]), headers))) {
    if (!is.null(header$names)) names[header$numbers] <- header$names
    for (i in which(lengths(header$keys) > 0L)) keys[[i]][header$numbers] <- key_texts(header$keys[[i]])
  }
  store$fingerprints <- lapply(keys, function(keys) list(keys = keys))
  store$lengths <- do.call(c, lapply(headers, `[[`, "lengths"))
  list(size = size, names = if (!is.null(names)) replace(names[seq_len(size)], is.na(names[seq_len(size)]), ""))
}

# Gives the store every scenario that a call with the newest `common` columns has had, and returns the highest
# replication as `size`.
describe_scenarios <- function(store) {
  newest <- c(store$headers, list(NULL))[[1L]]
  headers <- Filter(function(header) setequal(header$design$common, newest$design$common), store$headers)
  designs <- lapply(headers, `[[`, "design")
  identities <- lapply(designs, `[[`, "identities")
  log <- rep(seq_along(designs), lengths(identities))
  all <- as.character(unlist(identities))
  # The rows are in the order of the largest design, and as the newest call that had each has described it.
  keys <- unique(all[order(-lengths(identities)[log])])
  at <- match(keys, all)
  rows <- split(sequence(lengths(identities))[at], log[at])
  used <- designs[as.integer(names(rows))]
  parts <- joined_parts(Map(used, rows, f = function(design, rows) {
    parts <- lapply(design$parts, `[`, design$parts$row %in% rows)
    replace(parts, "row", list(match(design$identities[parts$row], keys)))
  }))
  parts$digest <- newest_digests(store, parts)
  # Format 2 knows a scenario only by a digest.
  old <- unlist(lapply(read_old_files(store$old_files$file, FALSE), `[[`, "keys"))
  old <- sort(setdiff(as.character(old), unlist(lapply(store$headers, function(header) header$keys[[2L]]))))
  tables <- Map(function(design, rows) lapply(design$design, `[`, rows), used, rows)
  columns <- bind_columns(
    c(tables, if (length(old) > 0L) list(list(scenario = old))), c(lengths(rows), if (length(old) > 0L) length(old)),
    lapply(used, `[[`, "implied")
  )
  order <- c(order(order(log[at])), length(keys) + seq_along(old))
  size <- max(0, header_sizes(headers), store$old_files$last)
  sizes <- c(tapply(header_sizes(headers)[log], factor(all, keys), max), rep(max(0, store$old_files$last), length(old)))
  store$fingerprints[2:3] <- list(list(keys = c(rep(NA, length(keys)), old)), list(keys = keys, parts = parts))
  store$scenarios <- list(
    design = list2DF(lapply(columns, `[`, order), length(order)), common = newest$design$common,
    # Under `run.until` it is not known how many runs a scenario needs.
    carried = newest$design$carried, sizes = unname(sizes) * if (is.null(newest$until)) 1 else NA
  )
  list(size = size)
}

# Joins `tables`, which are lists of columns with so many `rows`. A table that lacks a column has its `implied` value
# there, or else NA. Columns of different classes become strings.
bind_columns <- function(tables, rows, implied) {
  lapply(stats::setNames(nm = unique(unlist(lapply(tables, names)))), function(name) {
    pieces <- lapply(
      seq_along(tables), function(i) tables[[i]][[name]] %||% rep(c(implied, list(NULL))[[i]][[name]], rows[i])
    )
    has <- lengths(pieces) > 0L
    classes <- unique(lapply(pieces[has], function(x) if (is.numeric(x)) "numeric" else class(x)))
    if (length(classes) > 1L) pieces <- lapply(pieces, as.character)
    joined <- if (sum(has) == 1L) pieces[has][[1L]] else do.call(c, unname(pieces[has]))
    joined[replace(cumsum(rep(has, rows)), !rep(has, rows), NA)]
  })
}
