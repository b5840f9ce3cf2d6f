# The median seconds that each of some calls takes. They take turns in a shuffled order, so that all
# meet the same noise. The row `net` leaves out R's garbage collector, whose cost depends on what
# else the session holds, and `gross` includes it.
race <- function(..., before = list(), rounds = 21, seconds = 0.05) {
  env <- parent.frame()
  loops <- lapply(eval(substitute(alist(...))), function(call) {
    compiler::cmpfun(eval(bquote(function(times) for (i in seq_len(times)) .(call)), env))
  })
  time <- function(name, times) {
    if (!is.null(before[[name]])) before[[name]]()
    collecting <- gc.time(TRUE)[3]
    start <- bench::hires_time()
    loops[[name]](times)
    gross <- as.numeric(bench::hires_time() - start)
    c(net = gross - (gc.time()[3] - collecting), gross = gross) / times
  }
  times <- sapply(names(loops), function(name) {
    times <- 1
    while (time(name, times)[["net"]] * times < seconds / 2) times <- 2 * times
    times
  })
  shuffler <- rstreamrs::rstream.create(1)
  laps <- replicate(rounds, {
    order <- names(loops)[rstreamrs::rstream.sample.int(shuffler, length(loops))]
    mapply(time, order, times[order])[, names(loops), drop = FALSE]
  })
  apply(laps, 1:2, stats::median)
}

# A row of ratios(): how many times as fast as `rival` the entry `ours` was.
ratio <- function(work, times, ours, rival) {
  gain <- signif(times[, rival] / times[, ours], 3)
  data.frame(work, beside = rival, gross = gain[["gross"]], net = gain[["net"]])
}

ratios <- function(...) {
  print(rbind(...), row.names = FALSE, right = FALSE)
}

generators <- list(
  lecuyer = function() RNGkind("L'Ecuyer-CMRG"),
  twister = function() RNGkind("Mersenne-Twister")
)
options(width = 120)
