# simmer calls each activity from compiled code.

skip_on_cran()
skip_unless_installed("simmer")

# The mean wait of those who come at `arrivals` and pass through `stages`, each with its `servers` and its service
# `times` in the order in which services begin. First come is first served.
mean_wait_by_hand <- function(arrivals, stages) {
  waited <- 0
  for (stage in stages) {
    arrivals <- sort(arrivals)
    free <- numeric(stage$servers)
    for (i in seq_along(arrivals)) {
      begins <- max(arrivals[i], min(free))
      waited <- waited + begins - arrivals[i]
      arrivals[i] <- free[which.min(free)] <- begins + stage$times[i]
    }
  }
  waited / length(arrivals)
}

test_that("a queue has the same waits however it is cut into calls of run(), and however it names its streams", {
  waits <- in_new_session(function() {
    library(rstreamrs)
    services <- list(
      lent = function() rstream.with(rstream.current("service"), qexp(runif(1), 1.25)),
      switched = function() {
        useStream("service")
        on.exit(useStream(1))
        qexp(runif(1), 1.25)
      },
      sampler = rstream.sampler(rstream.current("service"), "exp", 1.25)
    )
    queue <- function(service, stops) {
      job <- simmer::trajectory() |> simmer::seize("r") |> simmer::timeout(service) |> simmer::release("r")
      model <- simmer::simmer() |>
        simmer::add_resource("r") |>
        simmer::add_generator("p", job, simmer::to(300, function() qexp(runif(1))))
      for (until in stops) simmer::run(model, until)
      visits <- simmer::get_mon_arrivals(model)
      mean(visits$end_time - visits$start_time - visits$activity_time)
    }
    ways <- function(service, stops) {
      setSeedVector(rstream.seeds(1, seed = 1))
      by_hand <- queue(service, stops)
      seeds <- list(1, rstream.create(1, antithetic = TRUE))
      c(by_hand, sapply(seeds, function(seed) rstream.replicate(1, queue(service, stops), seed = seed)))
    }
    do.call(cbind, Map(ways, rep(services, 2), rep(list(Inf, c(50, 51, Inf)), each = 3)))
  })
  expected <- function(reflect) {
    arrivals <- cumsum(qexp(reflect(base_runif(999, 1))))
    times <- qexp(reflect(r(rstream.child(1, "service"), 999)), 1.25)
    mean_wait_by_hand(arrivals[arrivals < 300], list(list(servers = 1, times = times)))
  }
  each <- c(expected(identity), expected(identity), expected(function(u) 1 - u))
  expect_equal(unname(waits), matrix(each, 3, 6), tolerance = 1e-10)
})

test_that("every sort of sampler can be a generator, also after it was saved and after a reset", {
  starts <- in_new_session(function() {
    library(rstreamrs)
    gaps <- list(
      rstream.sampler(rstream.create(1), "exp"), rstream.sampler(rstream.create(1), qexp),
      rstream.sampler(rstream.create(1), "exp", lower = 0),
      unserialize(serialize(rstream.sampler(rstream.create(1), "exp"), NULL))
    )
    sapply(gaps, function(gap) {
      model <- simmer::simmer() |> simmer::add_generator("p", simmer::timeout(simmer::trajectory(), 0), gap)
      simmer::reset(model) |> simmer::run(50)
      simmer::get_mon_arrivals(model)$start_time[1:5]
    })
  })
  # Making the generator draws nothing.
  expect_equal(starts, matrix(cumsum(qexp(base_runif(5, 1))), 5, 4), tolerance = 1e-10)
})

test_that("the vignette's clinic gives both staffing levels the same patients, on any workers", {
  found <- run_lines(c(
    "library(rstreamrs)", vignette_chunk("variance", "clinic"),
    "study <- function(FUN, ...) {",
    "  rstream.study(data.frame(nurses = 3:4), FUN, replications = 3, seed = 2026, common = 'nurses', ...)$value",
    "}",
    "forks <- study(mean_wait, backend = 2)",
    "options(rstreamrs.fork = FALSE)",
    "list(days = days$value[days$replication <= 3], forks = forks, sockets = study(mean_wait, backend = 2))"
  ))
  by_hand <- function(nurses) {
    uniforms <- function(name) r(rstream.current(name), 300)
    arrivals <- cumsum(qexp(uniforms("arrivals"), 1 / 4))
    desk <- list(servers = 1, times = qunif(uniforms("registration"), 1, 3))
    nurse <- list(servers = nurses, times = qgamma(uniforms("treatment"), 4, scale = 2.5))
    mean_wait_by_hand(arrivals[arrivals < 480], list(desk, nurse))
  }
  expected <- rstream.study(data.frame(nurses = 3:4), by_hand, replications = 3, seed = 2026, common = "nurses")$value
  expect_equal(found, list(days = expected, forks = expected, sockets = expected), tolerance = 1e-9)
})
