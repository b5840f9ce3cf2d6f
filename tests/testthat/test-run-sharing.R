study <- function(FUN, ..., X = 1:6) rstream.lapply(X, as_global(FUN), ..., seed = 1)

expect_shared <- function(object) {
  error <- expect_error(object, "shares the stream .*`rstream.current\\(\\)`", class = "rstream_sharing_error")
  expect_s3_class(error, "rstream_error")
}

test_that("in this process it is one warning, and the values stay", {
  s <- rstream.create(1, name = "100%s")
  warnings <- capture_warnings(values <- study(function(i, s) rstream.sample(s), s))
  expect_match(warnings, "Run 2 shares the stream \"100%s\" .*`rstream.current\\(\\)`")
  expect_length(warnings, 1)
  expect_identical(c(unlist(values), r(s)), base_runif(7, 1))
})

uses <- alist(
  r(s), rstream.sample(s, 1, max = 2), rstream.rnorm(s, 1), rstream.rgamma(s, 1, 2), rstream.sample.int(s, 5),
  rstream.with(s, runif(1)), rstream.nextsubstream(s), rstream.advance(s, 1), suppressWarnings(try(r(s))),
  c(r(s), rstream.reset(s), r(s)), c(rstream.resetsubstream(s), rstream.nextsubstream(s)),
  c(r(rstream.clone(s)), r(rstream.reset(s))), c(r(rstream.reset(s)), rstream.antithetic(s) <- TRUE),
  if (i == 1) r(rstream.reset(s)) else r(rstream.clone(s)), rstream.lapply(list(s), r, seed = 1)
)

harmless <- alist(
  r(rstream.reset(s)), r(rstream.resetsubstream(s)), r(`rstream.substream<-`(s, i)), r(rstream.clone(s)),
  c(rstream.name(s), capture.output(s), rstream.antithetic(s), r(rstream.reset(s)))[1],
  c(r(rstream.reset(s)), r(rstream.nextsubstream(s))), r(rstream.create(1)), r(as.rstream(1)),
  r(unserialize(serialize(s, NULL))), r(as.rstream(`rstream.packed<-`(s, TRUE))), r(rstream.leapfrog(s, 2)[[1]]),
  r(rstream.reset(`rstream.antithetic<-`(s, i > 3))), rstream.replicate(2, runif(1), seed = s),
  rstream.with(s, c(rstream.substream(s) <- i, runif(1))), rstream.with(s, 1), if (i == 3) r(s),
  c(r(rstream.reset(s)), r(`rstream.antithetic<-`(s, TRUE)), rstream.antithetic(s) <- FALSE)
)

using <- function(code) as.function(c(alist(i = , s = ), code)) # nolint: spaces_inside_linter.

test_that("every use of what another run may have left is seen", {
  for (code in uses) {
    expect_warning(study(using(code), rstream.create(1)), "shares the stream", label = deparse1(code))
    expect_shared(study(using(code), rstream.create(1), backend = 2))
  }
})

test_that("what gives the same on every backend is left alone", {
  for (code in harmless) {
    serial <- expect_silent(study(using(code), rstream.create(1)))
    expect_identical(study(using(code), rstream.create(1), backend = 2), serial, label = deparse1(code))
  }
})

test_that("streams of every kind are watched", {
  streams <- list(
    rstream.create(1, kind = "mt19937"), rstream.create(1, antithetic = TRUE), new("rstream.runif", seed = 1)
  )
  for (s in streams) {
    expect_shared(study(function(i, s) r(s), s, backend = 2))
    expect_shared(study(function(i, s) rstream.with(s, runif(1)), s, backend = 2))
    expect_length(unique(study(function(i, s) r(rstream.reset(s)), s, backend = 2)), 1)
  }
})

for (name in names(two_workers)) {
  test_that(paste("it is an error wherever the stream comes from:", name), {
    s <- rstream.create(1)
    local_globals(s = s, model = list2env(list(parts = list(s))), each = rstream.list(6, 1))
    two_workers[[name]](function(backend) {
      if (inherits(backend, "cluster")) parallel::clusterExport(backend, c("s", "model", "each"))
      on <- function(...) study(..., backend = backend)
      expect_shared(on(function(i, given) r(given), unserialize(serialize(s, NULL))))
      expect_shared(on(function(i) r(s)))
      expect_shared(on(function(i) r(model$parts[[1]])))
      expect_shared(on(function(i) r(s), on.error = "collect"))
      expect_shared(on(function(i) r(s), runs = 4))
      expect_shared(on(function(i) r(each[[min(i, 5)]])))
      expect_shared(on(function(x) r(x$s), X = lapply(1:2, function(i) list(i, s = s))))
      expect_shared(rstream.lapply(1:2, local(function(i) r(t), list2env(list(t = s))), seed = 1, backend = backend))
      expect_shared(rstream.replicate(2, r(s), seed = 1, backend = backend))
      expect_shared(rstream.until(as_global(function(i) r(s)), seed = 1, precision = 1, backend = backend))
    })
  })

  test_that(paste("a stream for each run is fine:", name), {
    file <- withr::local_tempfile()
    saveRDS(rstream.create(1), file)
    expected <- lapply(1:6, base_runif, n = 1, seed = 1)
    two_workers[[name]](function(backend) {
      on <- function(...) expect_silent(study(..., backend = backend))
      expect_identical(on(function(s) r(s), X = rstream.list(6, 1)), expected)
      models <- lapply(rstream.list(6, 1), function(s) list2env(list(s = s)))
      expect_identical(on(function(x) r(x$s), X = models), expected)
      expect_identical(on(function(i, each) r(each[[i]]), rstream.list(6, 1)), expected)
      expect_identical(on(function(i, each) r(each[[i]]), rstream.list(6, 1), runs = 4), expected[4])
      expect_identical(on(function(s) r(s), X = replicate(6, rstream.create(1))), expected[rep(1, 6)])
      expect_identical(on(function(i, each) r(each[[i]]), replicate(6, rstream.create(1))), expected[rep(1, 6)])
      expect_identical(on(function(i, each) if (i <= 3) r(each[[i]]), rstream.list(3, 1))[1:3], expected[1:3])
      # Each closure can reach the streams of all the others.
      closures <- as_global(function() {
        all <- lapply(1:6, function(i) local(function() rstreamrs::r(s), list2env(list(s = rstream.create(1, 1, i)))))
        lapply(all, function(draw) function() draw())
      })()
      expect_identical(on(function(draw) draw(), X = closures), lapply(1:6, function(i) base_runif(1, 1, 1, i)))
      expect_identical(on(function(i, file) r(readRDS(file)), file), expected[rep(1, 6)])
      expect_identical(on(function(i, s) r(s), rstream.create(1), X = 1), expected[1])
    })
  })
}

test_that("a stream that no code names is found too", {
  local_globals(hidden = rstream.create(1))
  expect_shared(study(function(i) r(get("hidden")), X = 1:2, backend = 2))
  withr::local_options(held = rstream.create(1))
  expect_shared(study(function(i) r(getOption("held")), X = 1:2, backend = 2))
  cluster <- local_cluster()
  parallel::clusterEvalQ(cluster, theirs <- rstreamrs::rstream.create(1))
  expect_shared(study(function(i) r(get("theirs")), X = 1:2, backend = cluster))
})

test_that("the runs of a nested call share what their run made", {
  nest <- function(i) rstream.lapply(1:2, function(j, s) r(s), rstream.create(i), seed = 1)
  expect_warning(study(nest, X = 1), "shares the stream")
})

test_that("repeated values reach no checkpoint", {
  folder <- withr::local_tempdir()
  expect_shared(study(function(i, s) r(s), rstream.create(1), backend = 2, checkpoint = folder))
  expect_identical(rstream.partial(folder)$finished, integer())
})

test_that("the search forces no promise, and takes a long chain of environments", {
  chain <- list2env(list(s = rstream.create(1)), parent = emptyenv())
  for (i in 1:1e5) chain <- list2env(list(rest = chain), parent = emptyenv())
  lazy <- evalq((function(x) function() x)(stop("forced")), globalenv())
  expect_identical(lengths(own_cells(list(chain, lazy, as.environment("package:stats")))), c(1L, 0L, 0L))
})

test_that("data that nests too deep to be searched stops no study", {
  deep <- NULL
  for (i in 1:1e5) deep <- list(i, deep)
  expect_identical(study(function(x) x[[1]], X = list(deep)), list(100000L))
  skip_on_cran()
  local_globals(deep = deep)
  expect_identical(study(function(i, bytes) r(unserialize(bytes)), serialize(rstream.create(1), NULL), X = 1:2),
                   rep(list(base_runif(1, 1)), 2))
})
