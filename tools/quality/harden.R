# Looks for faults in the native code. Run by `make harden`. Usage: harden.R memory|entries|torture|tests

library(rstreamrs)
task <- commandArgs(TRUE)[1]

if (task == "memory") {
  resident <- function() {
    gc()
    as.numeric(gsub("\\D", "", grep("VmRSS", readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  churn <- function(n) for (i in seq_len(n)) rstream.sample(rstream.clone(rstream.create(i)), 10)
  churn(1e5)
  before <- resident()
  churn(1e6)
  cat("Resident MB before and after 10^6 streams:", before, resident(), "\n")
  stopifnot(resident() < before + 5)
  quit()
}

if (task == "entries") {
  source("tools/quality/entries.R")
  compiler::enableJIT(0)
  rstream.accelerate()
  for (name in names(entry_cases)) {
    # The first call also loads and caches what would take hours under torture.
    expected <- entry_cases[[name]]()
    gctorture(TRUE)
    tortured <- entry_cases[[name]]()
    gctorture(FALSE)
    stopifnot(identical(tortured, expected))
    cat(name, "is the same under gctorture\n")
  }
  quit()
}

# To torture testthat too would take days, so it is on only during calls through extendr.
if (task == "torture") {
  compiler::enableJIT(0)
  on_entry <- function(names, code, exit = NULL) {
    for (name in names) {
      suppressMessages(trace(name, code, exit, print = FALSE, where = asNamespace("rstreamrs")))
    }
  }
  off <- quote(gctorture(FALSE))
  on_entry("checked", quote(gctorture(TRUE)), off)
  # These show that R has taken over again, for handlers.
  on_entry(c("abort", "warn"), off)
}

native <- "^(session|stream|draw|compat|audit)-"
testthat::test_dir(
  "tests/testthat",
  filter = if (is.na(commandArgs(TRUE)[2])) native else commandArgs(TRUE)[2],
  package = "rstreamrs", load_package = "installed", reporter = "summary"
)
