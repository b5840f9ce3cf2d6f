local_quiet()

one <- data.frame(scenario = 1)
dependent <- c("antithetic", "sobol")

sampled <- function(FUN, replications, sampling, design = one, ...) {
  rstream.study(design, FUN, replications = replications, seed = 1, run.sampling = sampling, ...)
}

# The first so many runs of rstream.until(), as a matrix.
until_values <- function(FUN, runs, sampling, seed = 1, ...) {
  result <- rstream.until(FUN, seed = seed, precision = Inf, min.runs = runs, run.sampling = sampling, ...)
  result$values
}

# A uniform by each of the ways in which a run can get one.
every_way <- as_global(function(...) {
  stream <- rstream.current()
  values <- c(
    plain = runif(1), normal = pnorm(rnorm(1)), unaccelerated = stats::runif(1), own = rstream.sample(stream),
    late = runif(700)[700], by_key = rstream.at(stream, 7), by_keys = rstream.at(stream, 1:300, "a")[300],
    child = rstream.sample(rstream.child(stream, "child")), named = rstream.sample(rstream.current("a")),
    lent = rstream.with(rstream.current("b"), runif(1)), of_named = rstream.at(rstream.current("a"), 7),
    nested = rstream.replicate(2, runif(1))[2],
    nested_design = rstream.study(data.frame(x = 1), function() runif(1), replications = 1)$value
  )
  useStream("c")
  c(values, switched = runif(1), substream = rstream.sample(rstream.nextsubstream(stream)))
})

ways <- names(rstream.lapply(1, every_way, seed = 1)[[1]])
values_of <- function(results) as.matrix(as.data.frame(results)[ways])

# Whether each randomisation has one of its values `u` in each of as many equal intervals.
is_evenly_spread <- function(u) {
  points <- length(u) / 16
  all(apply(matrix(floor(u * points), nrow = 16), 1, setequal, seq_len(points) - 1))
}

test_that("the even run of a pair mirrors all that the odd one draws", {
  paired <- values_of(sampled(every_way, 6, "antithetic"))
  odd <- c(1, 3, 5)
  expect_identical(paired[odd, ], values_of(sampled(every_way, 6, "independent"))[odd, ])
  expect_equal(paired[odd + 1, ], 1 - paired[odd, ], tolerance = 1e-14)
})

test_that("all that a run draws is spread evenly over Sobol' points, and never repeats", {
  for (values in list(values_of(sampled(every_way, 128, "sobol")), until_values(every_way, 128, "sobol"))) {
    expect_identical(names(which(!apply(values, 2, is_evenly_spread))), character())
    expect_identical(anyDuplicated(c(values)), 0L)
  }
  expect_false(is_evenly_spread(sampled(function() runif(1), 128, "independent")$value))
})

test_that("Sobol' runs have the values that the formats define", {
  model <- function() {
    c(plain = runif(1), named = rstream.sample(rstream.current("a")), by_key = rstream.at(rstream.current(), 7))
  }
  results <- rstream.study(one, model, runs = 35, seed = 1:6, run.sampling = "sobol")
  # These are from the Python in docs/formats.md.
  expect_identical(floor(2^32 * c(results$plain, results$named, results$by_key)), c(4197480568, 3851499095, 1832689297))
  expect_identical(floor(2^32 * r(rstream.create(2026, kind = "sobol"), 2)), c(547974845, 160155895))
})

test_that("any seed, layout and number of streams can be sampled", {
  model <- function(run) c(runif(1), rstream.sample(rstream.current(2)))
  seeds <- list(
    1, rstream.create(1, antithetic = TRUE), rstream.create(1, incprecision = TRUE),
    rstream.create(1, kind = "well512a"), rstream.create(1, kind = "mt19937"), rstream.create(1, kind = "sobol")
  )
  for (seed in seeds) {
    for (layout in c("consecutive", "scattered")) {
      values <- function(runs, sampling) until_values(model, runs, sampling, seed, streams = 2, run.layout = layout)
      pairs <- values(4, "antithetic")
      expect_identical(pairs[c(1, 3), ], values(4, "independent")[c(1, 3), ])
      expect_equal(pairs[c(2, 4), ], 1 - pairs[c(1, 3), ], tolerance = 1e-14)
      points <- values(64, "sobol")
      expect_true(all(apply(points, 2, is_evenly_spread)))
      expect_identical(anyDuplicated(c(points)), 0L)
    }
  }
})

test_that("a sampled study inside a sampled run differs from run to run", {
  for (inner in dependent) {
    model <- function() {
      list(u = rstream.study(one, function() runif(1), replications = 32, run.sampling = inner)$value)
    }
    for (outer in dependent) {
      values <- sampled(model, 32, outer)$u
      is_twin <- inner == "antithetic" && outer == "antithetic"
      if (is_twin) expect_equal(values[[2]], 1 - values[[1]]) else expect_identical(anyDuplicated(unlist(values)), 0L)
      if (inner == "sobol") expect_true(all(vapply(values, is_evenly_spread, NA)))
    }
  }
})

test_that("a fixed seed in a run gives what it gives in an independent run", {
  model <- function() {
    fixed <- function() withr::with_seed(5, rnorm(1))
    child <- rstream.child(rstream.current(), "a")
    nested <- c(rstream.replicate(1, fixed()), rstream.replicate(1, fixed(), seed = child))
    other_kind <- rstream.with(rstream.create(1, kind = "philox"), withr::with_seed(5, runif(1)))
    list(
      before = runif(1), fixed = c(fixed(), rstream.with(child, fixed()), nested),
      other_kind = other_kind, after = runif(1)
    )
  }
  expected <- from_seed(base_seed(5), rnorm(1))
  for (sampling in dependent) {
    results <- expect_silent(sampled(model, 32, sampling))
    expect_identical(unlist(results$fixed), rep(expected, 128))
    expect_identical(results$other_kind, rep(r(rstream.create(5, kind = "philox")), 32))
    expect_identical(results$after, sampled(function() runif(2)[2], 32, sampling)$value)
    expect_warning(sampled(function() set.seed(1), 2, sampling), class = "rstream_left_stream")
  }
})

test_that("a run finds its stream again after set.seed()", {
  stream <- rstream.current()
  model <- function(reseeds) {
    reseed <- function() if (reseeds) set.seed(3)
    reseed()
    derived <- c(key = rstream.at(stream, 1), keys = rstream.at(stream, 1:2)[2], child = r(rstream.child(stream, 1)))
    reset <- r(rstream.reset(stream))
    rstream.nextsubstream(stream)
    reseed()
    c(derived, reset = reset, substream = r(rstream.resetsubstream(stream)), after = runif(1))
  }
  for (sampling in dependent) {
    expect_identical(sampled(model, 18, sampling, reseeds = TRUE), sampled(model, 18, sampling, reseeds = FALSE))
  }
})

test_that("common scenarios share their points, and others have their own", {
  design <- expand.grid(method = c("a", "b"), n = 1:2)
  for (sampling in dependent) {
    u <- matrix(sampled(function(method, n) runif(1), 32, sampling, design, common = "method")$value, ncol = 4)
    expect_identical(u[, 1], u[, 2])
    expect_identical(anyDuplicated(c(u[, 2:3])), 0L)
  }
})

# batchtools starts a process for each job, and to this package it is the same backend as multisession.
for (backend in setdiff(names(backends), "batchtools")) {
  test_that(paste("sampled studies are the same on", backend), {
    both <- function(backend) {
      lapply(dependent, function(sampling) {
        until <- function(run) exp(runif(1))
        list(
          sampled(every_way, 18, sampling, backend = backend),
          rstream.until(as_global(until), seed = 1, precision = 0.005, backend = backend, run.sampling = sampling)
        )
      })
    }
    expect_identical(backends[[backend]](both), both(NULL))
  })
}

test_that("a sampled study leaves the session's generator alone", {
  local_generator()
  for (sampling in dependent) {
    set.seed(1, kind = "Mersenne-Twister")
    before <- random_seed()
    sampled(every_way, 2, sampling)
    expect_identical(random_seed(), before)
    set.seed(1)
    expect_identical(random_seed(), before)
  }
})

for (sampling in dependent) {
  model <- as_global(function(n) c(x = rnorm(1) + rstream.at(rstream.current(), n)))
  design <- data.frame(n = 1:2)
  study <- function(replications, ...) sampled(model, replications, sampling, design, ...)

  test_that(paste("a study grows, resumes, is sharded, replayed and verified:", sampling), {
    whole <- study(48)
    folder <- withr::local_tempdir()
    expect_identical(study(19, checkpoint = folder)$x, whole$x[whole$replication <= 19])
    expect_message(grown <- study(48, checkpoint = folder), "found in the checkpoint: 38")
    expect_identical(grown, whole)

    shards <- withr::local_tempdir()
    for (k in 1:3) study(48, shard = c(k, 3), checkpoint = shards)
    expect_identical(summary(rstream.partial(shards)$results), summary(whole))

    expect_identical(study(48, runs = c(34, 2))$x, whole$x[c(34, 2, 82, 50)])
    skip_on_cran()
    expect_no_warning(study(20, run.verify = 3))
  })

  test_that(paste("a checkpoint refuses another sampling than", sampling), {
    folders <- c(withr::local_tempdir(), withr::local_tempdir())
    study(2, checkpoint = folders[1])
    for (other in setdiff(c("independent", dependent), sampling)) {
      refusal <- "differs in `run.sampling`. Use another folder."
      expect_refusal(sampled(model, 2, other, design, checkpoint = folders[1]), refusal)
    }
    sampled(model, 2, "independent", design, checkpoint = folders[2])
    expect_refusal(study(2, checkpoint = folders[2]), "differs in `run.sampling`")
    expect_refusal(study(2, checkpoint = folders[2], unchecked = "run.sampling"), "a mixture of two samplings")
  })

  test_that(paste("rstream.until() resumes with the seed that it drew:", sampling), {
    local_generator()
    folder <- withr::local_tempdir()
    until <- function(...) rstream.until(as_global(function(run) exp(rnorm(1))), run.sampling = sampling, ...)
    rough <- until(precision = 0.3, run.checkpoint = folder)
    fine <- until(precision = 0.02, run.checkpoint = folder)
    expect_gt(fine$runs, rough$runs)
    expect_identical(fine, until(precision = 0.02, seed = rough$seed))
  })

  test_that(paste("the hint for a failed run of rstream.until() replays it:", sampling), {
    local_generator()
    fails <- function(run) if (run == 34) stop(sprintf("%.15f", rstream.sample(rstream.current(2)))) else 1
    errors <- list(
      expect_error(rstream.until(fails, seed = 3, precision = 1, streams = 2, run.sampling = sampling)),
      expect_error(rstream.until(fails, precision = 1, streams = 2, run.sampling = sampling))
    )
    for (error in errors) {
      hint <- sub(".*with `(.*)`.$", "\\1", conditionMessage(error))
      expect_error(eval(str2lang(hint)), conditionMessage(error$parent), fixed = TRUE)
    }
  })
}

test_that("a bad sampling is refused before a seed is drawn", {
  local_generator()
  set.seed(1)
  before <- random_seed()
  model <- function(...) 1
  until <- function(...) rstream.until(model, precision = 1, ...)
  expect_refusal(rstream.study(one, model, replications = 1, run.sampling = "Sobol"), "`run.sampling` must be one of")
  expect_refusal(until(run.sampling = NA), "`run.sampling` must be one of")
  expect_refusal(until(run.sampling = "sobol", max.runs = 15), "`max.runs` must be at least 16, since")
  expect_refusal(until(run.sampling = "sobol", min.runs = 100, max.runs = 100), "`max.runs` must be at least 128")
  expect_refusal(
    rstream.study(one, model, replications = 1, run.until = c(value = 1), run.sampling = "antithetic"),
    "`replications` must be at least 2, since the study stops only at whole pairs"
  )
  expect_identical(random_seed(), before)
  expect_refusal(until(run.sampling = "sobol", seed = seedCreator(200, 1, 1)), "for a collection")
})
