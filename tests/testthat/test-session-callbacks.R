# Compiled code that calls back into R writes its own copy of the generator's state over `.Random.seed` as it returns.

compiled <- local({
  functions <- new.env()
  function() {
    skip_on_cran()
    skip_if_not_installed("Rcpp")
    withr::local_envvar(R_TESTS = "")
    if (length(functions) == 0L) Rcpp::sourceCpp(test_path("fixtures", "callback.cpp"), env = functions)
    functions
  }
})

# What a program may do. `own` and `other` are streams of the user's, `of_run` is one of the run's, and `key` its name
# or number.
actions <- alist(
  stats::runif(2), stats::rnorm(1), sample(1000, 2), r(of_run), r(rstream.current()), r(own), r(other, 2),
  useStream(key), useStream(key), useStream(key, origin = TRUE), getCurrentStream(),
  rstream.reset(of_run), rstream.nextsubstream(of_run), rstream.advance(of_run, 3), rstream.antithetic(of_run) <- flag,
  rstream.reset(own), rstream.nextsubstream(own), rstream.state(own), r(rstream.clone(own)),
  setSeedVector(collection[[2]], 2), initPortableStreams(collection, 1), seedCreator(1, 1, seed = 7),
  rstream.RNG(own), r(rstream.RNG())
)

# How it may enclose a part of itself, which is `part()`.
enclosures <- alist(
  call_back(part), call_back(part), call_back(part),
  try(call_back(function() stop("after ", part())), silent = TRUE),
  rstream.with(of_run, part()), rstream.with(own, part()), rstream.with(other, part()),
  rstream.with(own, call_back(function() rstream.with(other, part()))),
  rstream.with(of_run, call_back(function() stop("after ", part()))),
  rstream.lapply(1, function(run) part(), streams = 2)
)

random_program <- function(depth) {
  lapply(seq_len(sample(5, 1)), function(i) {
    encloses <- depth > 0 && stats::runif(1) < 0.5
    list(
      code = sample(if (encloses) enclosures else actions, 1)[[1]],
      part = if (encloses) random_program(depth - 1),
      key = sample(list(1, 2, "a", "b"), 1)[[1]],
      flag = stats::runif(1) < 0.5
    )
  })
}

# All that a program gives, with the messages of its errors, and where it leaves each stream.
outcome_of <- function(program, call_back, kind) {
  make <- function(stream) do.call(rstream.create, c(list(3, stream), kind))
  world <- list(
    call_back = call_back, own = make(9), other = new("rstream.runif", kind = "Super-Duper", seed = 1),
    collection = list(list(base_seed(4, 1), base_seed(4, 2)), list(base_seed(4, 3), base_seed(4, 4)))
  )
  seen <- list()
  perform <- function(steps) {
    for (step in steps) {
      variables <- list(key = step$key, flag = step$flag, of_run = rstream.current(step$key))
      variables$part <- function() perform(step$part)
      value <- tryCatch(
        eval(step$code, c(world, variables)),
        rstream_error = conditionMessage, simpleError = function(e) if (conditionMessage(e) != "after ") stop(e)
      )
      if (is.null(step$part) && !isS4(value)) seen[[length(seen) + 1L]] <<- value
    }
  }
  model <- function(run) {
    perform(program)
    c(stats::runif(1), lapply(list(1, 2, "a", "b"), function(key) r(rstream.current(key))))
  }
  # The programs share `own` and leave their streams on purpose, and are warned of both.
  ends <- suppressWarnings(rstream.lapply(1, model, seed = make(1), streams = 2))
  list(seen, ends, r(world$own), r(world$other))
}

kinds <- list(
  `a native seed` = list(),
  `the hook` = list(antithetic = TRUE),
  `the hook, with a large state` = list(kind = "mt19937")
)

for (name in names(kinds)) {
  test_that(paste("any program gives the same values with and without callbacks, on", name), {
    call_back <- compiled()$call_back
    local_generator()
    programs <- withr::with_seed(32, replicate(100, random_program(depth = 3), simplify = FALSE))
    outcomes <- function(call_back) lapply(programs, outcome_of, call_back, kinds[[name]])
    expect_identical(outcomes(call_back), outcomes(function(f) f()))
  })

  test_that(paste("compiled code that draws is not moved by a callback that leaves and returns, on", name), {
    draw_between <- compiled()$draw_between
    make <- function() do.call(rstream.create, c(list(3), kinds[[name]]))
    visits <- alist(
      rstream.with(rstream.current("a"), stats::runif(1)),
      list(useStream("a", origin = TRUE), stats::runif(1), useStream(2), useStream(1)),
      rstream.with(rstream.create(1), stats::runif(1)),
      rstream.state(rstream.current()),
      useStream(1)
    )
    # The later calls come more values after the seed than a plain search would cover.
    expected <- r(make(), 6001)
    for (visit in visits) {
      model <- function(run) c(draw_between(function() eval(visit), 3, 2000), stats::runif(1))
      expect_identical(rstream.lapply(1, model, seed = make(), streams = 2)[[1]], expected)
    }
    lent <- make()
    expect_identical(c(rstream.with(lent, draw_between(function() rstream.state(lent), 3, 2000)), r(lent)), expected)
  })
}

test_that("a stream that a callback used does not replace the run's own", {
  call_back <- compiled()$call_back
  drawn <- rstream.lapply(1, seed = 1, streams = 2, function(run) {
    inside <- call_back(function() rstream.with(rstream.current(2), stats::runif(1)))
    c(inside, r(rstream.current(2), 2), stats::runif(3))
  })
  expect_identical(drawn[[1]], c(base_runif(3, 1, 2), base_runif(3, 1)))
})

test_that("a state that R code has left in C is not taken for the stream's", {
  call_back <- compiled()$call_back
  drawn <- rstream.lapply(1, seed = 1, function(run) {
    stats::simulate(stats::lm(dist ~ speed, cars), seed = 99)
    useStream("a")
    call_back(function() useStream(1))
    stats::runif(3)
  })
  expect_identical(drawn[[1]], base_runif(3, 1))
})

test_that("a reset holds for compiled code that had drawn from the stream", {
  draw_between <- compiled()$draw_between
  reset <- function() rstream.with(rstream.current("a"), rstream.reset(rstream.current(1)))
  drawn <- rstream.lapply(1, function(run) draw_between(reset, 2, 3), seed = 1)
  expect_identical(drawn[[1]], rep(base_runif(3, 1), 2))
})

test_that("annealing proposes the same steps if its objective draws from another stream", {
  anneal <- function(noise) {
    objective <- function(x) x^2 + 0 * noise()
    rstream.lapply(1, function(run) stats::optim(5, objective, method = "SANN", control = list(maxit = 99)), seed = 1)
  }
  expect_identical(anneal(function() rstream.with(rstream.current("noise"), stats::rnorm(1))), anneal(function() 0))
})
