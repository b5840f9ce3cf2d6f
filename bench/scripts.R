# Times whole scripts, each in a new R process, as users run them.

rscript <- file.path(R.home("bin"), "Rscript")

# Writes lines of code to a file, and returns the shell command that runs it.
script_command <- function(...) {
  file <- tempfile(fileext = ".R")
  writeLines(c(...), file)
  paste(shQuote(rscript), shQuote(file))
}

# The shell command that runs two others at once.
at_once <- function(first, second) {
  paste(first, "& first=$!;", second, "&& wait $first")
}

command_seconds <- function(command) {
  start <- Sys.time()
  if (system(command) != 0L) stop("This failed: ", command)
  as.numeric(Sys.time() - start, units = "secs")
}

# The median seconds of each of some named `commands`. They take turns, and each round starts with another.
race_scripts <- function(commands, rounds = 7) {
  laps <- sapply(seq_len(rounds), function(round) {
    order <- (seq_along(commands) + round) %% length(commands) + 1L
    vapply(commands[order], command_seconds, 0)[names(commands)]
  })
  apply(laps, 1L, stats::median)
}

geometric_mean <- function(x) {
  exp(mean(log(x)))
}

options(width = 120)
