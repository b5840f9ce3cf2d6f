# Fails if `run.verify` raises a false alarm on the benchmarks' twelve programs, or on any study in the vignettes.

library(rstreamrs)
runners <- c("rstream.lapply", "rstream.replicate", "rstream.study", "rstream.until")

# Evaluates `expr`, and counts how its checks have ended.
count_checks <- function(expr) {
  counts <- c(`new process` = 0, `this process` = 0, alarms = 0)
  add <- function(outcome) counts[outcome] <<- counts[outcome] + 1
  on_success <- function(message) {
    is_in_new_process <- grepl("in a new R process", conditionMessage(message))
    add(if (is_in_new_process) "new process" else "this process")
  }
  on_alarm <- function(alarm) {
    writeLines(conditionMessage(alarm), stderr())
    add("alarms")
  }
  utils::capture.output(suppressWarnings(suppressMessages(
    withCallingHandlers(expr, rstream_reproduced = on_success, rstream_not_reproduced = on_alarm)
  )))
  counts
}

# Gives `run.verify` to each call of a runner in `code`. A call that has it already may be there to show an alarm, so
# its check is turned off.
with_verification <- function(code) {
  if (!is.call(code)) {
    return(code)
  }
  for (i in seq_along(code)) {
    if (is.call(code[[i]])) code[[i]] <- with_verification(code[[i]])
  }
  if (deparse(code[[1]])[1] %in% runners) code$run.verify <- if (is.null(code$run.verify)) 2 else 0
  code
}

check_vignette <- function(file) {
  script <- knitr::purl(file, output = tempfile(fileext = ".R"), quiet = TRUE)
  code <- lapply(parse(script), with_verification)
  callr::r(wd = tempdir(), args = list(code, count_checks), function(code, count_checks) {
    grDevices::pdf(NULL)
    # Some chunks show an error.
    count_checks(for (line in code) try(eval(line, globalenv()), silent = TRUE))
  })
}

check_program <- function(program) {
  study <- function(backend) rstream.lapply(1:10, program$model, seed = 1, backend = backend, run.verify = 5)
  count_checks(list(study(NULL), study(2)))
}

source("bench/programs.R")
vignettes <- stats::setNames(nm = list.files("vignettes", "[.]Rmd$", full.names = TRUE))
counts <- do.call(rbind, c(lapply(programs, check_program), lapply(vignettes, check_vignette)))
print(counts)
quit(status = any(counts[, "alarms"] > 0))
