# What rstream.partial() gives for the checkpoint of a design. `contents` are as from read_checkpoint().
#' @export
present_saved.design <- function(contents) { # nolint: object_name_linter.
  saved <- contents$saved
  before <- saved$places - 1
  plan <- list(
    scenarios = contents$scenarios, size = contents$size, until = contents$until,
    row = before %/% contents$size + 1, replication = as.integer(before %% contents$size + 1)
  )
  is_kept <- if (is.null(plan$until)) TRUE else plan$replication <= saved_stops(plan, saved)[plan$row]
  frame <- function(outcomes) {
    at <- which(saved$outcome %in% outcomes & is_kept)
    results <- frame_of(plan, record_in_plan(saved, at), keep_runs = TRUE)
    list(results = `attr<-`(results, "runs", NULL), seconds = saved$seconds[at][attr(results, "runs")])
  }
  finished <- frame(c("done", "failed"))
  failed <- as.data.frame(frame(c("failed", "stopped"))$results)
  list(
    results = finished$results, seed = contents$seed, seconds = finished$seconds,
    failed = failed[c(names(contents$scenarios$design), "replication", "error")]
  )
}

# The plan above has only the `saved` runs, so a run's place in it is its row among those.
record_in_plan <- function(saved, rows) {
  record <- saved_record(saved, rows)
  record$place <- rows
  record
}

# For each row of the design, the replication at which its `saved` runs meet the stopping rule, or Inf.
saved_stops <- function(plan, saved) {
  design <- plan$scenarios$design
  groups <- row_groups(design[setdiff(names(design), unlist(plan$scenarios[c("common", "carried")]))], nrow(design))
  finished <- which(saved$outcome %in% c("done", "failed"))
  runs <- split(finished, factor(plan$row[finished], seq_along(groups)))
  stops <- vapply(split(runs, groups), FUN.VALUE = 0, function(rows) {
    count <- min(vapply(rows, function(at) sum(plan$replication[at] == seq_along(at)), 0L))
    at <- unlist(lapply(rows, utils::head, count), use.names = FALSE)
    verdict <- if (count > 0L) judge_group(list(before = rows), record_in_plan(saved, at), plan)
    if (isTRUE(verdict$is_met)) verdict$judged else Inf
  })
  stops[groups]
}
