# The median seconds that each of some calls takes. They take turns in a shuffled order, so that all
# meet the same noise. Garbage collection is included: users pay for it too.
race <- function(..., before = list(), rounds = 31, seconds = 0.02) {
  env <- parent.frame()
  loops <- lapply(eval(substitute(alist(...))), function(call) {
    compiler::cmpfun(eval(bquote(function(times) for (i in seq_len(times)) .(call)), env))
  })
  time <- function(name, times) {
    if (!is.null(before[[name]])) before[[name]]()
    start <- bench::hires_time()
    loops[[name]](times)
    (bench::hires_time() - start) / times
  }
  times <- sapply(names(loops), function(name) {
    times <- 1
    while (time(name, times) * times < seconds / 2) times <- 4 * times
    times
  })
  shuffler <- rstreamrs::rstream.create(1)
  laps <- replicate(rounds, {
    order <- names(loops)[rstreamrs::rstream.sample.int(shuffler, length(loops))]
    mapply(time, order, times[order])[names(loops)]
  })
  apply(rbind(laps), 1, stats::median)
}

# Prints a row for each target: how many times as fast as the rival we are.
targets <- function(...) {
  rows <- do.call(rbind, lapply(list(...), function(row) setNames(data.frame(row), c("work", "beside", "ratio", "target"))))
  rows$ratio <- signif(rows$ratio, 3)
  rows$met <- ifelse(rows$ratio >= rows$target, "yes", "NO")
  print(rows, row.names = FALSE, right = FALSE)
}

on_lecuyer <- function() RNGkind("L'Ecuyer-CMRG")
on_twister <- function() RNGkind("Mersenne-Twister")
