# A second generator, whose state each worker gets a copy of.
new_generator <- function() {
  eval(envir = globalenv(), quote(local({
    state <- 1
    function(...) (state <<- (state * 16807) %% 2147483647) / 2147483647
  })))
}

for (name in names(two_workers)) {
  test_that(paste("runs that repeat each other by another generator are warned of:", name), {
    backends[[name]](function(backend) {
      expect_warning(
        rstream.lapply(1:8, new_generator(), seed = 1, backend = backend), "gave the same results",
        class = "rstream_repeated_runs"
      )
    })
  })
}

test_that("so are those of a design, of long or slow studies, and of scenarios in `X`", {
  warned <- function(expr) expect_warning(expr, class = "rstream_repeated_runs")
  warned(rstream.study(data.frame(n = 1:2), new_generator(), replications = 4, seed = 1, backend = 2))
  warned(rstream.lapply(1:4, new_generator(), seed = 1, backend = 2))
  warned(rstream.lapply(1:5000, new_generator(), seed = 1, backend = 2))
  warned(rstream.lapply(rep(100, 4), new_generator(), seed = 1, backend = 2))
  warned(rstream.lapply(rep(1:2, each = 6), new_generator(), seed = 1, backend = 2))
  local_globals(generator = new_generator())
  slow <- as_global(function(i) {
    Sys.sleep(0.15)
    data.frame(i, truth = pi, x = generator(), time = as.numeric(Sys.time()))
  })
  warned(rstream.lapply(1:6, slow, seed = 1, backend = 2))
  skip_unless_three_workers()
  warned(rstream.replicate(3, generator(), seed = 1, backend = 3))
})

test_that("counts, plain maps and runs on their own streams are left alone", {
  local_globals(generator = new_generator())
  quiet <- function(X, f) expect_no_warning(rstream.lapply(X, as_global(f), seed = 1, backend = 2))
  quiet(1:8, function(i) round(10 * generator()))
  quiet(1:8, function(i) c(rbinom(1, 1, 1e-9), generator()))
  quiet(1:8, function(i) if (i > 8) generator() else sqrt(i))
  quiet(c(2, 2, 3, 3), function(x) if (x > 8) generator() else sqrt(x))
  quiet(1:2, function(i) stats::sd(precip))
  quiet(1:8, function(i) c(Sys.sleep(0.12), stats::sd(precip)))
  quiet(1:4, function(i) pi)
  quiet(1:99, function(i) sqrt(1 + ceiling(i / 2)))
  quiet(1:4 * 100, function(most) optim(1:2, function(x) sum((x - pi)^2), control = list(maxit = most))$par)
  quiet(1:4, function(i) sqrt(1 + ceiling(i / 2)))
  expect_no_warning(rstream.lapply(1:8, generator, seed = 1))
})

test_that("simEd's own streams are warned of, and the cure in the help works", {
  skip_on_cran()
  skip_if(!nzchar(system.file(package = "simEd")), "simEd is not installed")
  found <- in_new_session(function() {
    library(simEd)
    library(rstreamrs)
    queue <- function(...) ssq(200, showOutput = FALSE, showProgress = FALSE, ...)$avgSojourn
    cured <- function(i) {
      queue(
        interarrivalFcn = function() rstream.rexp(rstream.current("arrivals"), 1, rate = 1),
        serviceFcn = function() rstream.rexp(rstream.current("service"), 1, rate = 10 / 9)
      )
    }
    study <- function(f, backend) tryCatch(unlist(rstream.lapply(1:8, f, seed = 1, backend = backend)), warning = class)
    list(plain = study(function(i) queue(), 2), serial = study(cured, NULL), workers = study(cured, 2))
  })
  expect_true("rstream_repeated_runs" %in% found$plain)
  expect_length(unique(found$serial), 8)
  expect_identical(found$workers, found$serial)
})

test_that("a generator is warned of although Rcpp writes R's seed back after each call", {
  skip_on_os("windows")
  draw <- hidden_functions()$second_generator
  for (seed in list(1, rstream.create(1, kind = "philox"))) {
    expect_warning(rstream.lapply(1:40, function(i) draw(), seed = seed, backend = 2), class = "rstream_repeated_runs")
  }
  expect_no_warning(rstream.lapply(1:40, function(i) c(draw(), runif(1)), seed = 1, backend = 2))
})
