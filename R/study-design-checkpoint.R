# The checkpoint of a design. A saved run is known by its replication and by its scenario, wherever that stands.

design_store <- function(folder, study, unchecked) {
  design <- study$design
  scenarios <- NULL
  identify <- function(survey) {
    scenarios <<- scenario_digests(design, survey)
    scenarios[design$row]
  }
  store <- new_store(folder, study, unchecked, NULL, identify)
  store$digests$study[["design"]] <- "1"
  store$digests$default <- design$constants
  store$numbers <- design$replication
  store$scenarios <- scenarios
  store
}

# A string of a scenario may name a function of the user's, which is then part of it. So are the digits of
# a number beyond those that choose its streams.
scenario_digests <- function(design, survey) {
  named <- element_keys(as.list(design$strings), survey)
  parts <- lapply(sort(as.character(names(design$values)), method = "radix"), function(name) {
    x <- design$values[[name]]
    part <- if (is.character(x)) named[match(x, design$strings)] else sprintf("%.17g;", as.double(x) + 0)
    ifelse(design$defaults[[name]], "", part)
  })
  texts <- do.call(paste0, c(list(design$identities), parts))
  vapply(texts, function(text) rs_digest(charToRaw(text), 0), "", USE.NAMES = FALSE)
}

read_design_runs <- function(study, tally) {
  store <- study$store
  files <- run_files(store$folder)
  # Tables, since match() would go through all scenarios and runs for each of many files.
  row_of <- list2env(stats::setNames(as.list(seq_along(store$scenarios)), store$scenarios))
  numbers <- sort(unique(store$numbers))
  places <- matrix(NA_integer_, length(store$scenarios), length(numbers))
  places[cbind(study$design$row, match(store$numbers, numbers))] <- seq_along(store$numbers)
  before <- findInterval(files$first - 0.5, numbers)
  within <- findInterval(files$last, numbers) - before
  for (i in which(within > 0L)) {
    saved <- read_record(files$file[i])
    if (is.null(saved)) next
    if (!identical(saved$study, store$study)) {
      check_study(store, saved, files$file[i])
      check_defaults(study$design, saved, store$folder)
    }
    keys <- unique(saved$keys)
    rows <- unlist(mget(keys, row_of, ifnotfound = NA_integer_))[match(saved$keys, keys)]
    found <- places[cbind(rows, before[i] + match(saved$runs, numbers[before[i] + seq_len(within[i])]))]
    if (!all(is.na(found))) tally$add(found[!is.na(found)], saved$values[!is.na(found)])
  }
}

# A scenario is known without its default values, so with other defaults a saved run is another scenario's.
check_defaults <- function(design, record, folder) {
  saved <- record$study$digests$default
  columns <- intersect(names(design$values), intersect(names(design$constants), names(saved)))
  changed <- columns[design$constants[columns] != saved[columns]]
  if (length(changed) > 0L) {
    refuse_checkpoint(folder, paste0("the default of `", changed, "`"), "Put it back, or use another folder.")
  }
}
