# What `run.verify` adds to a whole script, and what it costs to keep each result as its run returned it.

library(rstreamrs)
source("bench/race.R")
source("bench/scripts.R")
source("bench/programs.R")

seconds <- sapply(c("Gibbs sampler", "Power by glm()"), function(name) {
  whole <- function(count) {
    script_command(
      "library(rstreamrs)", "source('bench/programs.R')", paste0("program <- programs[['", name, "']]"),
      "runs <- seq_len(4 * program$runs)",
      paste0("x <- suppressMessages(rstream.lapply(runs, program$model, seed = 1, run.verify = ", count, "))")
    )
  }
  race_scripts(c(without = whole(0), `with 5` = whole(5)), rounds = 5)
})
cat("Seconds without `run.verify`, and with it\n")
print(round(t(seconds), 2))

# The data set is compared with its one copy after each run.
data <- data.frame(x = sqrt(1:1e5))
models <- list(
  `A whole fit of lm()` = function(run) lm(y ~ x, data.frame(x = 1:100, y = rnorm(100))),
  `One mean, and a shared 0.8 MB` = function(run) list(mean(data$x + rnorm(1)), data)
)
for (name in names(models)) {
  model <- models[[name]]
  times <- race(ours = rstream.lapply(1:500, model, seed = 1), lapply = lapply(1:500, model), rounds = 7)
  ratios(ratio(name, times, "ours", "lapply"))
}
