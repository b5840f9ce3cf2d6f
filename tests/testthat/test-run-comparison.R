# Compares two results as if both runs had taken a second, and the later one had just ended.
comparison <- function(was, now, seconds = 1) {
  timing <- list(was = seconds, now = seconds, period = Sys.time() - c(1, 0))
  isolated(compare_results(was, now, timing))
}

difference_in <- function(...) {
  unlist(comparison(...)$difference[c("part", "was", "now")], use.names = FALSE)
}

# Each makes a result that depends on `k`.
result_makers <- list(
  lm = quote(lm(dist ~ I(k * speed), cars)),
  glm = quote({
    scratch <- tempfile()
    y <- c(1, k, 4)
    glm(y ~ 1, poisson)
  }),
  nls = quote(nls(dist ~ a * speed^k, cars, start = list(a = 1))),
  gam = quote(mgcv::gam(k * dist ~ s(speed), data = cars)),
  lmer = quote(lme4::lmer(k * Reaction ~ Days + (1 | Subject), lme4::sleepstudy)),
  test = quote(t.test(cars$speed, mu = k)),
  ecdf = quote(ecdf(c(0, k))),
  closure = quote({
    scratch <- tempfile()
    function(x) k * x
  }),
  pending = quote((function(u) list(k, function() u))(runif(1))),
  cycle = quote({
    object <- new.env()
    object$self <- object
    object$k <- k
    object
  }),
  r6 = quote(R6::R6Class(private = list(value = k), public = list(get = function() private$value))$new()),
  table = quote(data.table::data.table(x = 1:2, y = k)),
  big_integer = quote(bit64::as.integer64(-k)),
  factor = quote(factor(k)),
  date = quote(as.Date("2001-01-01") + k),
  simulated_time = quote(as.POSIXlt(.POSIXct(k, "UTC"))),
  code = quote(bquote(f(.(k)))),
  attribute = quote(structure(1, k = k)),
  function_attribute = quote(structure(function() 1, k = k)),
  environment_attribute = quote(structure(new.env(), k = k)),
  frame = quote(list(formula = y ~ x, frame = environment())),
  formals = quote(list(alist(a = ), as.pairlist(c(alist(a = ), b = k)))), # nolint: spaces_inside_linter.
  error = quote(try(stop(k, " in ", tempfile()), silent = TRUE)),
  condition = quote(structure(list(message = "", k = k), class = c("stopped", "condition"))),
  stream = quote(rstream.create(k)),
  deep = quote(Reduce(function(inner, i) list(inner), 1:5000, k))
)

for (name in names(result_makers)) {
  test_that(paste("results are compared by their content:", name), {
    for (package in intersect(all.names(result_makers[[name]]), c("mgcv", "lme4", "R6", "data.table", "bit64"))) {
      skip_if_not_installed(package)
    }
    make <- function(k) eval(result_makers[[name]], list2env(list(k = k), parent = globalenv()))
    expect_identical(comparison(make(1), make(1))[1:2], list(difference = NULL, times = character()))
    expect_false(comparison(make(1), make(2))$difference$is_slight)
  })
}

test_that("the first part that differs is named by code, with both values", {
  expect_identical(difference_in(list(1, a = 1:3, b = 1), list(1, a = c(1L, 5L, 6L), b = 2)), c("result$a[2]", 2, 5))
  expect_identical(difference_in(list(`%s` = "a"), list(`%s` = "%d")), c('result[["%s"]]', '"a"', '"%d"'))
  expect_identical(difference_in(list(list(NaN)), list(list(NA_real_))), c("result[[1]][[1]]", "NaN", "NA"))
  expect_identical(difference_in(cbind(a = 1:2, b = 0L), cbind(a = 1:2, b = 0:1)), c('result[2, "b"]', 0, 1))
  expect_identical(difference_in(c(a = 1), c(b = 1)), c('attr(result, "names")', '"a"', '"b"'))
  expect_identical(difference_in(1, 1L), c("result", "`1`", "`1L`"))
  expect_identical(difference_in(NULL, cars), c("result", "`NULL`", 'an object of class "data.frame" and length 2'))
  expect_identical(difference_in(ecdf(1), ecdf(2)), c("environment(result)$x", 1, 2))
  expect_identical(difference_in("\xff", NA_character_)[3], "NA")
})

test_that("a difference is slight only if all are", {
  nearly <- 1 + 1e-14
  expect_true(comparison(list(1, 1), list(nearly, nearly))$difference$is_slight)
  expect_identical(difference_in(list(1, c(1, 1)), list(nearly, c(nearly, 2))), c("result[[2]][2]", 1, 2))
  expect_false(comparison(c(1e9, 1e-9), c(1e9, 2e-9))$difference$is_slight)
  expect_false(comparison(Inf, -Inf)$difference$is_slight)
})

test_that("durations and time stamps are passed over, and named", {
  result <- function(moment, seconds) {
    list(
      spent = structure(c(seconds, 0, seconds), class = "proc_time"), took = as.difftime(seconds, units = "secs"),
      at = moment, parts = as.POSIXlt(moment), day = as.Date(format(moment)), number = as.numeric(moment),
      text = paste("Done at", moment), fit = c(mean = 1, time.elapsed = seconds),
      rows = data.frame(mean = 1:2, seconds = seconds), table = cbind(mean = 1, CPU = seconds)
    )
  }
  compared <- comparison(result(Sys.time() - 1e6, 0.25), result(Sys.time(), 0.5))
  expect_null(compared$difference)
  expect_length(compared$times, 10)
  expect_identical(compared$times[8:9], c('result$fit["time.elapsed"]', "result$rows$seconds"))
})

test_that("times that a run has simulated are compared", {
  expect_identical(difference_in(c(time = 0.25), c(time = 0.5), seconds = 0.1), c('result["time"]', 0.25, 0.5))
  expect_identical(difference_in(c(time = 0.1, p = 0.25), c(time = 0.2, p = 0.5)), c('result["p"]', 0.25, 0.5))
  expect_identical(difference_in(as.difftime(1, units = "mins"), as.difftime(2, units = "mins")), c("result", 1, 2))
})

test_that("a name marks a duration by a whole word, and each such element is named", {
  named <- function(names, x) stats::setNames(rep(x, length(names)), names)
  for (name in c("second_moment", "lifetime", "sentiment", "ms", "user.share", "intersects")) {
    expect_identical(difference_in(named(name, 0.25), named(name, 0.5))[2], "0.25")
  }
  names <- c("fit_time", "runTime", "Time.1")
  expect_identical(comparison(named(names, 0.25), named(names, 0.5))$times, paste0('result["', names, '"]'))
  expect_null(difference_in(c(time_ms = 250), c(time_ms = 500)))
  expect_identical(difference_in(c(time_ms = 250), c(time_ms = 5000))[3], "5000")
})

test_that("ids are passed over, and pointers are not compared, but both are named", {
  result <- function(id) list(id = id, file = tempfile(), table = utils::hashtab())
  compared <- comparison(result("7c9e6679-7425-40de-944b-e07fc1f90ae7"), result("16fd2706-8baf-433b-82eb-8c7fada847da"))
  expect_identical(
    compared, list(difference = NULL, times = c("result$id", "result$file"), pointers = "result$table[[1]]")
  )
  expect_identical(difference_in(paste(tempfile(), "a"), paste(tempfile(), "b"))[1], "result")
})

test_that("random results differ exactly where they were changed", {
  local_generator()
  set.seed(1)
  random_result <- function(depth) {
    if (depth == 0 || runif(1) < 0.2) {
      return(switch(sample(4, 1), rnorm(3), c(a = 1L, b = 2L), matrix(runif(4), 2), c("a", "b")))
    }
    parts <- lapply(1:3, function(i) random_result(depth - 1))
    switch(sample(3, 1), parts, setNames(parts, c("x", "y z", "")), list2env(setNames(parts, c("x", "y", "z"))))
  }
  changed <- function(x) {
    key <- if (is.environment(x)) sample(sort(names(x)), 1) else sample(length(x), 1)
    x[[key]] <- if (is.atomic(x)) methods::as(-7, typeof(x)) else changed(x[[key]])
    x
  }
  for (attempt in 1:200) {
    was <- random_result(3)
    copy <- unserialize(serialize(was, NULL))
    expect_null(comparison(was, copy)$difference)
    now <- changed(copy)
    part <- str2lang(comparison(was, now)$difference$part)
    expect_identical(as.numeric(eval(part, list(result = now))), -7)
  }
})
