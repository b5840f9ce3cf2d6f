first <- rstream.current(1)
second <- rstream.current(2)
current <- rstream.current()

as_run <- function(code, env) as.function(list(i = NULL, code), env)

# The value of `expr` in run 2 of a study with two streams, which are streams 3 and 4 of the seed.
in_run <- function(expr, seed = 5, ...) {
  FUN <- as_run(substitute(expr), parent.frame())
  rstream.lapply(1:2, FUN, seed = seed, streams = 2, runs = 2, ...)[[1]]
}

seeds <- c(
  lapply(setNames(nm = c("mrg32k3a", "acorn", "ceicg", "mlfg", "mt19937", "well512a", "well19937a")), function(kind) {
    list(kind = kind)
  }),
  list(dcmt = list(kind = "dcmt", warmup = 1024), flags = list(antithetic = TRUE, incprecision = TRUE))
)

for (name in names(seeds)) {
  test_that(paste("any mixture of draws repeats and skips nothing:", name), {
    make <- function(...) do.call(rstream.create, c(list(5, ...), seeds[[name]]))
    plan <- withr::with_seed(1, data.frame(
      how = sample(8, 120, TRUE), stream = sample(2, 120, TRUE), n = sample(c(1, 1, 5, 700), 120, TRUE)
    ))
    drawn <- in_run(seed = make(), Map(plan$how, plan$stream, plan$n, f = function(how, stream, n) {
      if (how <= 3) useStream(stream)
      numbered <- list(first, second)[[stream]]
      switch(how,
        stats::runif(n),
        evalq(runif, globalenv())(n),
        rstream.sample(current, n),
        rstream.sample(numbered, n),
        rstream.sample(numbered, n, min = 0, max = 1),
        rstream.with(numbered, stats::runif(n)),
        rstream.rexp(numbered, n),
        rstream.sample.int(numbered, 2e9, n, TRUE)
      )
    }))
    plain <- list(make(3), make(4))
    expected <- Map(plan$how, plain[plan$stream], plan$n, f = function(how, stream, n) {
      switch(max(1, how - 5), r(stream, n), rstream.rexp(stream, n), rstream.sample.int(stream, 2e9, n, TRUE))
    })
    expect_identical(drawn, expected)
  })

  test_that(paste("resets, substreams and clones work:", name), {
    make <- function(...) do.call(rstream.create, c(list(5, ...), seeds[[name]]))
    moves <- function(s, draw) {
      c(
        draw(2), r(rstream.reset(s)), r(rstream.nextsubstream(s)), draw(1), r(rstream.resetsubstream(s)),
        rstream.substream(s), r(`rstream.substream<-`(s, 9)), r(rstream.nextsubstream(s)), r(rstream.advance(s, 4)),
        r(copy <- rstream.clone(s), 2), draw(1), rstream.substream(copy), r(rstream.reset(copy)), rstream.substream(s)
      )
    }
    expected <- lapply(3:4, function(j) (function(s) moves(s, function(n) r(s, n)))(make(j)))
    moved <- in_run(seed = make(), list(moves(first, runif), moves(second, function(n) r(second, n))))
    expect_identical(moved, expected)
  })
}

for (name in names(backends)) {
  test_that(paste("made once, it is each run's own:", name), {
    model <- as_global(function(i, s, t) c(runif(1), rstream.sample(s, 2), rstream.rnorm(t, 1), runif(1)))
    expected <- lapply(1:5, function(i) append(base_runif(4, 7, 2 * i - 1), qnorm(base_runif(1, 7, 2 * i)), 3))
    backends[[name]](function(backend) {
      result <- expect_silent(rstream.lapply(1:5, model, first, second, seed = 7, streams = 2, backend = backend))
      expect_equal(result, expected, tolerance = 1e-13)
    })
  })
}

test_that("it follows initPortableStreams, and what getState gave does not move", {
  local_generator()
  withr::defer(the$run <- NULL)
  collection <- seedCreator(3, 2, seed = 5)
  initPortableStreams(collection, 2)
  before <- getState()
  expect_identical(c(r(second), r(second), r(current)), c(base_runif(2, 5, 4), base_runif(1, 5, 3)))
  expect_identical(before, list(base_seed(5, 3), base_seed(5, 4)))
  expect_identical(collection[[2]], before)
  expect_identical(getState(2), from_seed(base_seed(5, 4), list(runif(2), random_seed()))[[2]])
  rstream.nextsubstream(second)
  useStream(2, origin = TRUE)
  expect_identical(rstream.substream(second), 1)
  expect_identical(r(rstream.nextsubstream(current)), base_runif(1, 5, 4, 2))
})

test_that("every function takes it, and copies are snapshots", {
  file <- withr::local_tempfile(fileext = ".json")
  uses <- function(s) {
    r(s, 3)
    rstream.write(s, file)
    packed <- `rstream.packed<-`(s, TRUE)
    copies <- list(rstream.read(file), as.rstream(packed), as.rstream(rstream.seed(s)), rstream.leapfrog(s, 2)[[2]])
    list(
      rstream.state(s), rstream.packed(s), rstream.distance(base_seed(5, 4), s), c(rstream.aligned(s, 5)),
      rstream.overlap(list(base_seed(5, 4), s), 10), rstream.check(list(s, 1), 200), rstream.seeds(2, s),
      rstream.rgamma(s, 2, 3), rstream.rpois(s, 2, 3), rstream.sample.int(s, 9, prob = 1:9),
      rstream.sample.int(s, 9, 2, 1),
      rstream.incprecision(s), rstream.antithetic(`rstream.antithetic<-`(s, TRUE)), r(as.rstream(s)),
      lapply(copies, r), c(is.null(rstream.RNG(s)), runif(1))
    )
  }
  local_generator()
  expect_warning(used <- in_run(uses(second)), "left its stream")
  expect_identical(used, uses(rstream.create(5, 4)))
})

test_that("flags hold for R's generator, and last only for the run", {
  model <- function(i) {
    if (i == 1) rstream.antithetic(current) <- TRUE
    c(runif(1), r(current), r(rstream.reset(current)))
  }
  expect_identical(
    rstream.lapply(1:2, model, seed = 5),
    list(1 - base_runif(2, 5)[c(1, 2, 1)], base_runif(2, 5, 2)[c(1, 2, 1)])
  )
})

test_that("a reset keeps the run's methods, and drops Box-Muller's spare normal", {
  seed <- c(10207L, base_seed(5)[-1])
  twice <- rstream.replicate(1, c(rnorm(1), rstream.reset(current)@is.packed, rnorm(1)), seed)
  expect_identical(twice[3], twice[1])
  expect_identical(rstream.replicate(1, rstream.seed(current), seed, simplify = FALSE), list(seed))
})

test_that("substreams stay clear of those of nested calls", {
  go <- function(k) tryCatch(rstream.substream(`rstream.substream<-`(current, k)), rstream_error = conditionMessage)
  nested <- function(expr) rstream.lapply(1, as_run(substitute(expr), parent.frame()))[[1]]
  expect_identical(in_run(c(go(2^50), nested(go(2^24)), nested(nested(go(1))))), c(2^50, 2^24, 1))
  expect_match(in_run(go(2^50 + 1)), "at most 1125899906842624 in this run")
  expect_match(in_run(nested(go(2^24 + 1))), "at most 16777216 in this run")
  expect_refusal(in_run(nested(nested(rstream.nextsubstream(current)))), "at most 1 in this run")
  expect_identical(in_run(list(go(2^51), runif(1)))[[2]], base_runif(1, 5, 3))
  expect_identical(in_run(nested(r(rstream.nextsubstream(current)))), r(rstream.create(5, 3, 2^50 + 2)))
})

test_that("as a seed it does not lead into the streams of other runs", {
  inner <- function(...) rstream.lapply(1:2, function(i) c(rstream.replicate(2, runif(1), ...)), seed = 5)
  expect_identical(inner(seed = current), inner())
})

test_that("with no run it is the session's generator, and so that of other frameworks' tasks", {
  local_generator()
  set.seed(5, "L'Ecuyer-CMRG")
  expect_identical(isolated(c(runif(1), r(current), r(rstream.clone(current)), runif(1))), base_runif(3, 5)[c(1:3, 3)])
  expect_identical(rstream.with(rstream.create(5, 2), c(r(current), runif(1))), base_runif(2, 5, 2))
  isolated({
    set_random_seed(NULL)
    expect_identical(c(r(current) > 0, length(random_seed())), c(1L, 7L))
  })

  skip_if_not_installed("future.apply")
  skip_if_not_installed("doRNG")
  tasks <- function(draw) {
    set.seed(5, "L'Ecuyer-CMRG")
    `%dorng%` <- doRNG::`%dorng%`
    list(
      parallel::mclapply(1:4, draw, mc.cores = fork_cores), future.apply::future_lapply(1:4, draw, future.seed = 5L),
      suppressWarnings(foreach::foreach(n = 1:4, .options.RNG = 5) %dorng% draw(n)) # nolint
    )
  }
  expect_identical(isolated(tasks(function(n) r(current, n))), tasks(runif))
})

test_that("a fork of a run has the generator that it is given, and not the run's other streams", {
  skip_on_os("windows")
  forked <- function(f) parallel::mclapply(1:2, function(j) tryCatch(f(), error = conditionMessage), mc.cores = 2)
  in_fork <- function(f) unlist(in_run(forked(f), run.layout = "scattered"))
  expect_match(in_fork(function() r(second)), "the same values in every fork")
  expect_match(in_fork(function() rstream.reset(current)), "is not on a stream of a run")
  expect_identical(in_fork(function() r(current)), in_fork(function() runif(1)))
})

test_that("compiled code that draws goes on from where a callback left it", {
  anneal <- function(draw) in_run(optim(1, function(x) x^2 + draw(1), method = "SANN", control = list(maxit = 9)))
  expect_identical(anneal(function(n) r(current, n)), anneal(stats::runif))
  expect_identical(anneal(function(n) r(current, n, 0, 1)), anneal(stats::runif))
})

test_that("what it cannot do is an error that says what to do, and moves nothing", {
  local_generator()
  isolated({
    set.seed(1, "Mersenne-Twister")
    before <- random_seed()
    for (use in list(r, rstream.clone, function(s) rstream.rnorm(s, 1), function(s) rstream.with(s, 1))) {
      expect_refusal(use(current), "generator \"Mersenne-Twister\". Use it in a run")
      expect_refusal(use(first), "No run is loaded")
    }
    expect_identical(random_seed(), before)
    set.seed(5, "L'Ecuyer-CMRG")
    for (use in list(rstream.reset, rstream.nextsubstream, rstream.substream)) {
      expect_refusal(use(current), "is not on a stream of a run")
    }
    expect_refusal(rstream.antithetic(current) <- TRUE, "is not on a stream of a run")
    expect_refusal(rstream.rnorm(current, 1, "a"), "`mean` must be numeric")
    expect_identical(random_seed(), base_seed(5))
    set_random_seed(c(10407L, integer(6)))
    expect_refusal(r(current), "must not be all zero")
  })
  expect_refusal(in_run(r(rstream.current(3))), "Give the study `streams = 3`")
  expect_refusal(in_run(c(RNGkind("Mersenne-Twister"), r(first))), "generator \"Mersenne-Twister\"")
  expect_refusal(in_run(c(set_random_seed(NULL), r(current))), "`.Random.seed` was removed")
  expect_refusal(in_run(rstream.with(rstream.create(1), r(first))), "`rstream.with()` hides it")
  for (bad in list(0, 1.5, NA, 1:2, TRUE)) expect_refusal(rstream.current(bad), "`stream` must be")
})

test_that("it can be named, printed and saved where no run is loaded", {
  named <- rstream.current(2)
  expect_output(print(named), "current2.*stream 2 of the run")
  rstream.name(named) <- "service"
  copy <- unserialize(serialize(named, NULL))
  expect_identical(in_run(list(r(copy), rstream.name(rstream.clone(copy)))), list(base_runif(1, 5, 4), "service."))
})

test_that("threads change no value", {
  withr::local_options(rstreamrs.threads = 2)
  expect_identical(in_run(c(r(current, 3e5), runif(1))), base_runif(3e5 + 1, 5, 3))
})

test_that("a name is a child of the run's first stream, whichever others are used", {
  for (seed in list(rstream.create(1), rstream.create(1, kind = "mt19937", antithetic = TRUE))) {
    arrivals <- rstream.current("arrivals")
    mixed <- as_global(function(i, arrivals, others) {
      for (name in others) r(rstream.current(name))
      first <- r(arrivals)
      useStream("arrivals")
      stopifnot(getCurrentStream() == "arrivals")
      second <- runif(1)
      useStream(1)
      c(
        first, second, rstream.with(arrivals, runif(1)), r(rstream.clone(arrivals)), r(rstream.reset(arrivals)),
        runif(1)
      )
    })
    expected <- rstream.lapply(1:3, seed = seed, function(i) {
      c(r(rstream.child(rstream.current(), "arrivals"), 4)[c(1:4, 1)], runif(1))
    })
    expect_identical(rstream.lapply(1:3, mixed, arrivals, NULL, seed = seed), expected)
    expect_identical(rstream.lapply(1:3, mixed, arrivals, c("2", "service"), seed = seed, backend = 2), expected)
  }
  expect_identical(expected[[1]][1], r(rstream.child(seed, "arrivals")))
})

test_that("each of many names goes on in its own stream", {
  names <- paste("agent", 1:300)
  twice <- function(i) replicate(2, sapply(names, function(name) r(rstream.current(name)), USE.NAMES = FALSE))
  expected <- t(sapply(names, function(name) r(rstream.child(1, name), 2), USE.NAMES = FALSE))
  expect_identical(rstream.lapply(1, twice, seed = 1, streams = 2)[[1]], expected)
})

test_that("names take no number, and need a run of their own", {
  local_generator()
  setSeedVector(list(base_seed(1)))
  useStream("\u00e9")
  expect_identical(r(rstream.current(iconv("\u00e9", "UTF-8", "latin1"))), r(rstream.child(1, "\u00e9")))
  expect_identical(getState("\u00e9", origin = TRUE), rstream.seed(rstream.child(1, "\u00e9")))
  expect_refusal(r(rstream.current(2)), "more streams than the run's 1")
  expect_refusal(useStream(2), "`n` must be")
  expect_refusal(rstream.current(""), "not empty")
  expect_refusal(rstream.current(c("a", "b")), "`stream` must be")
  expect_refusal(rstream.with(rstream.create(1), r(rstream.current("a"))), "No run is loaded")
  expect_output(show(rstream.current("a")), "stream \"a\" of the run")
  skip_on_os("windows")
  in_fork <- function(code) parallel::mccollect(parallel::mcparallel(try(code, silent = TRUE)))[[1]]
  useStream(1)
  for (name in c("\u00e9", "new")) {
    expect_match(c(in_fork(r(rstream.current(name))), in_fork(useStream(name))), "the same values in every fork")
  }
})

test_that("single draws equal those of one call, and leave a copy of the seed alone", {
  draws <- function(i, n) {
    stream <- rstream.current()
    runif(1)
    kept <- globalenv()$.Random.seed
    first <- kept + 0L
    x <- sapply(list(rstream.rnorm, rstream.rexp, rstream.rlogis), function(draw) replicate(6 / n, draw(stream, n, 2)))
    list(c(x), runif(1), identical(kept, first))
  }
  singly <- rstream.lapply(1, draws, 1, seed = 1)
  expect_identical(singly, rstream.lapply(1, draws, 6, seed = 1))
  expect_true(singly[[1]][[3]])
})

test_that("a flag that is set on a run's first stream reaches the streams that go by name", {
  for (seed in list(5, rstream.create(5, kind = "mlfg"))) {
    plain <- in_run(seed = seed, c(r(rstream.current("early"), 3), r(rstream.current("late"))))
    flagged <- in_run(seed = seed, {
      first <- rstream.current()
      before <- r(rstream.current("early"))
      rstream.antithetic(first) <- TRUE
      during <- c(r(rstream.current("early")), r(rstream.current("late")), r(rstream.child(first, "late")))
      useStream("early", origin = TRUE)
      again <- runif(2)
      useStream(1)
      rstream.antithetic(first) <- FALSE
      c(before, during, again, r(rstream.current("early")))
    })
    expect_identical(flagged, c(plain[1], 1 - plain[c(2, 4, 4, 1, 2)], plain[3]))
  }
  precise <- in_run({
    first <- rstream.current()
    rstream.incprecision(first) <- TRUE
    c(r(rstream.current("a")), r(rstream.child(first, "a")))
  })
  expect_identical(precise[1], precise[2])
})

test_that("names keep their streams across a nested study that has names of its own", {
  names <- paste("agent", 1:40)
  draw <- function(names) {
    vapply(names, FUN.VALUE = 0, USE.NAMES = FALSE, function(name) rstream.with(rstream.current(name), runif(1)))
  }
  model <- function(i) {
    before <- draw(names)
    inner <- rstream.lapply(1, function(j) draw(rev(names)), seed = 2)[[1]]
    list(cbind(before, draw(names), deparse.level = 0), inner, names(getState()))
  }
  children <- function(seed, names, n) sapply(names, function(name) r(rstream.child(seed, name), n), USE.NAMES = FALSE)
  expected <- list(t(children(1, names, 2)), children(2, rev(names), 1), c("", names))
  expect_identical(rstream.lapply(1, model, seed = 1)[[1]], expected)
})

test_that("every spelling of a name or a number leads to one stream", {
  latin1 <- iconv("\u00e9", "UTF-8", "latin1")
  unmarked <- `Encoding<-`("\u00e9", "unknown")
  through <- function(spellings) {
    in_run(vapply(spellings, FUN.VALUE = 0, function(spelling) {
      useStream(1)
      useStream(spelling)
      runif(1)
    }))
  }
  by_name <- list("\u00e9", latin1, unmarked, c(label = "\u00e9"), factor("\u00e9"))
  expect_identical(through(by_name), r(rstream.child(base_seed(5, 3), "\u00e9"), 5))
  expect_identical(through(list(2, 2L, 2.5, c(label = 2))), base_runif(4, 5, 4))
  for (bad in list(0, -1, 3, 2^31, NA, NaN, NULL, 1:2, "", NA_character_, c("a", "b"))) {
    expect_refusal(in_run(c(useStream("a"), useStream(bad))), "`n` must be")
  }
  expect_identical(in_run(withVisible(useStream("a"))), list(value = NULL, visible = FALSE))
})
