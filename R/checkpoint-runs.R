# Finds a study's runs in its store.

# Returns what the folder has of the store's runs, with the fields of joined_runs(). Each run is there once at most, and
# in the place of its number and key it has
#   places      its place in the study,
#   differs     what was different when it was saved, as text, or "",
#   outcome     also "set aside", if it cannot be used because of that,
#   generation  that of its log, or 0.
# `strangers` counts the runs that belong to no row of the design. `has_others` tells whether any run at all was set
# aside.
saved_runs <- function(store) {
  files <- store$old_files
  found <- lapply(Filter(function(header) may_share_runs(store, header), store$headers), function(header) {
    log <- read_log(header$file)
    if (log$is_damaged) store$damaged <- c(store$damaged, header$file)
    match_runs(store, c(header[c("study", "version", "file", "design", "generation")], joined_runs(log$records[-1L])))
  })
  wanted <- numbers_up_to(store$numbers, files$last) > numbers_up_to(store$numbers, files$first - 1)
  old <- lapply(read_old_files(files$file[wanted], store$may_write), split_by_voucher, store$headers)
  found <- c(found, lapply(unlist(old, recursive = FALSE), match_runs, store = store))
  empty <- list(
    places = numeric(), values = list(), seconds = numeric(), outcome = character(), warnings = character(),
    differs = character(), arithmetic = character(), generation = numeric()
  )
  saved <- Map(function(name, none) unlist(c(list(none), lapply(found, `[[`, name)), FALSE, FALSE), names(empty), empty)
  # A result is better than an error, and one of this very code better than any other. After that, the newest counts.
  best <- order(saved$places, saved$outcome != "done", saved$outcome == "set aside", saved$differs != "")
  c(
    lapply(saved, `[`, best[!duplicated(saved$places[best])]),
    list(strangers = count_strangers(found), has_others = "set aside" %in% saved$outcome)
  )
}

# The record of some `rows` of the `saved` runs, none of which may be set aside.
saved_record <- function(saved, rows) {
  new_run_record(saved$places[rows], saved$values[rows], saved$outcome[rows], saved$warnings[rows], saved$seconds[rows])
}

# A run that failed is in each log that tried it, but counts once.
count_strangers <- function(found) {
  field <- function(name) unlist(lapply(found, function(source) source$strangers[[name]]))
  scenarios <- field("scenarios")
  sum(lengths(lapply(split(as.double(field("runs")), match(scenarios, scenarios)), unique)))
}

# Format 2 does not know a scenario's parts. So its runs count as those of the first log that had their scenario, which
# is their `voucher`. Returns a source for each voucher, and one for the runs that have none.
split_by_voucher <- function(source, headers) {
  headers <- rev(Filter(function(header) !is.null(header$design) && source$version == 2L, headers))
  known <- lapply(headers, function(header) header$keys[[2L]])
  at <- match(source$keys %||% source$runs, unlist(known))
  vouchers <- c(0L, rep(seq_along(known), lengths(known)))[replace(at, is.na(at), 0L) + 1L]
  lapply(unique(vouchers), function(i) {
    fields <- names(joined_runs(list()))
    part <- replace(source, fields, lapply(source[fields], `[`, vouchers == i))
    if (i > 0L) {
      part[c("keys", "design", "vouchers")] <- list(match(part$keys, known[[i]]), headers[[i]]$design, headers[i])
    }
    part
  })
}

# Whether a log may have any of the store's runs. An array job need not read the logs of the other jobs.
may_share_runs <- function(store, header) {
  ours <- store$header
  is_other_shard <- !is.null(ours$shard) && isTRUE(ours$shard[1L] != header$shard[1L]) &&
    identical(list(ours$shard[2L], ours$until), list(header$shard[2L], header$until)) &&
    identical(list(store$numbers, store$scenarios$identities), list(header$numbers, header$design$identities))
  range <- header$numbers[c(1L, length(header$numbers))]
  !is_other_shard && isTRUE(diff(numbers_up_to(store$numbers, range - 1:0)) > 0)
}

# How many of the increasing whole `numbers` are at most each of `x`. They may be billions, if they are consecutive.
numbers_up_to <- function(numbers, x) {
  n <- length(numbers)
  if (n > 0L && numbers[n] - numbers[1L] == n - 1) pmin(pmax(x - numbers[1L] + 1, 0), n) else findInterval(x, numbers)
}

# The runs of one source that the store wants, with the fields that saved_runs() gives.
match_runs <- function(store, source) {
  columns <- numbers_up_to(store$numbers, source$runs)
  columns[columns == 0 | store$numbers[pmax(columns, 1)] != source$runs] <- NA
  fit <- if (is.null(store$scenarios)) match_elements(store, source, columns) else match_scenarios(store, source)
  places <- (fit$rows - 1) * length(store$numbers) + columns
  if (!is.null(store$cells)) places <- place_of_cell(store)[places]
  kept <- !is.na(places)
  code <- if (any(kept)) check_study(store, source, source$file, source$vouchers) else ""
  check_defaults(store, store$record$digests$default, source$study$digests$default)
  differs <- ifelse(
    fit$usable & code != "", paste0(code, ifelse(fit$differs == "", "", ", "), fit$differs), fit$differs
  )
  runs <- list(
    places = places, values = replace(source$values, !fit$usable, list(NULL)), seconds = source$seconds,
    outcome = replace(source$outcome, !fit$usable, "set aside"), warnings = source$warnings, differs = differs,
    arithmetic = source$arithmetic, generation = rep(source$generation %||% 0, length(places))
  )
  is_stranger <- is.na(fit$rows) & !is.na(columns)
  keys <- (source$keys %||% rep(NA, length(columns)))[is_stranger]
  strangers <- list(scenarios = source$design$identities[keys] %||% keys, runs = source$runs[is_stranger])
  # Within a log, later runs are newer.
  c(lapply(runs, `[`, rev(which(kept))), list(strangers = strangers))
}

place_of_cell <- function(store) {
  store$places <- store$places %||% replace(integer(), store$cells, seq_along(store$cells))
}

# This and the next return for each run of a source its row in the store's study, whether it is `usable`, and how it
# `differs`. Here, the runs are at `columns` among the store's numbers.
match_elements <- function(store, source, columns) {
  ours <- if (source$version > 1L) fingerprint(store, source$version)$keys[columns]
  usable <- if (source$version == 1L) {
    source$runs <= covered_length(store, source)
  } else if (is.null(store$fun)) {
    # The headers have given the keys as text, and NA where they do not tell.
    ours <- ours %||% rep(NA, length(columns))
    ifelse(is.na(ours), (source$generation %||% 0) >= store$x_since, ours == key_texts(source$keys))
  } else {
    theirs <- source$keys
    both_missing <- is.na(ours) & is.na(theirs) & is.nan(ours) == is.nan(theirs)
    typeof(ours) == typeof(theirs) & ((ours == theirs) %in% TRUE | both_missing)
  }
  list(rows = 1, usable = usable, differs = ifelse(usable, "", "`X`"))
}

key_texts <- function(keys) {
  if (is.character(keys)) keys else paste(typeof(keys), sprintf("%a", as.double(keys) + 0))
}

# How much of `X` is as it was for a source of format 1.
covered_length <- function(store, source) {
  stored <- source$study$digests$study[["X"]]
  if (is.null(store$lengths[[stored]]) && !is.null(store$fun)) {
    store$lengths[[stored]] <- matching_length(store$X, stored, max(source$runs), max(store$old_files$last))
  }
  store$lengths[[stored]] %||% if (store$x_since > 0) 0 else Inf
}

match_scenarios <- function(store, source) {
  count <- length(source$runs)
  if (is.null(source$design)) {
    rows <- match(source$keys %||% rep(NA, count), fingerprint(store, source$version)$keys, incomparables = NA)
    return(list(rows = rows, usable = rep(TRUE, count), differs = character(count)))
  }
  # In a log, the key of a run is its row in that log's design.
  rows <- match(source$design$identities, fingerprint(store, checkpoint_version)$keys)
  shared <- intersect(source$keys, which(!is.na(rows)))
  verdicts <- compare_scenarios(store, rows[shared], source$design$parts, shared)
  at <- match(source$keys, shared)
  list(rows = rows[source$keys], usable = verdicts$usable[at] %in% TRUE, differs = verdicts$differs[at])
}

# A sentence on the `saved` runs that are used although other code computed them, or NULL if there are none.
other_code_note <- function(saved) {
  differs <- saved$differs[saved$outcome == "done" & saved$differs != ""]
  if (length(differs) > 0L) paste0("Runs of other code are used: ", count_differences(differs), ".")
}

count_differences <- function(differs) {
  counts <- tabulate(match(differs, unique(differs)))
  shown <- utils::head(paste(plain_number(counts), "saved with a difference in", unique(differs)), 5L)
  paste(c(shown, if (length(counts) > 5L) paste(plain_number(sum(counts[-(1:5)])), "with others")), collapse = "; ")
}

set_aside_note <- function(saved, how) {
  differs <- saved$differs[saved$outcome == "set aside"]
  if (length(differs) > 0L) paste0(how, ": ", count_differences(differs), ".")
}
