local_accelerated <- function(on = TRUE, env = parent.frame()) {
  before <- rstream.accelerate(on)
  withr::defer(rstream.accelerate(before), envir = env)
}

local_quiet()

# An R for another processor may round in a way that we do not know. Some functions are then rightly left out.
skip_unless_all_active <- function() {
  skip_if_not(R.version$arch %in% c("x86_64", "aarch64"), "this R may differ in the last bit")
}

test_that("the setting is returned, and the functions stand just in front of stats", {
  local_accelerated(FALSE)
  path <- search()
  expect_false(any(rstream.accelerated()))
  expect_false(expect_invisible(rstream.accelerate()))
  expect_true(rstream.accelerate())
  expect_identical(search(), append(path, "rstreamrs:accelerated", match("package:stats", path) - 1))
  active <- rstream.accelerated()
  expect_true(rstream.accelerate(FALSE))
  expect_identical(search(), path)
  expect_refusal(rstream.accelerate(NA), "`on` must be TRUE or FALSE")
  skip_unless_all_active()
  all <- c("runif", "rnorm", "rlnorm", "rexp", "rweibull", "rlogis", "rbinom", "sample.int", "sample")
  expect_identical(active, setNames(rep(TRUE, 9), all))
})

test_that("other definitions still win, also from behind stats", {
  local_accelerated(FALSE)
  local_globals(rnorm = function(...) "mine")
  withr::local_environment(list2env(list(rexp = function(...) "masked")), warn.conflicts = FALSE)
  withr::local_environment(list2env(list(sample = function(...) "behind")), length(search()), warn.conflicts = FALSE)
  rstream.accelerate()
  expect_identical(evalq(c(rnorm(1), rexp(1), sample(1)), globalenv()), c("mine", "masked", "behind"))
  expect_false(any(rstream.accelerated()[c("rnorm", "rexp", "sample")]))
})

test_that("loading turns nothing on, and turning it on leaves the generator alone", {
  seen <- in_new_session(function() {
    library(rstreamrs)
    loaded <- any(rstream.accelerated())
    RNGkind("Knuth-TAOCP", "Box-Muller")
    set.seed(1)
    expected <- rnorm(3)
    set.seed(1)
    first <- rnorm(1)
    rstream.accelerate()
    same <- identical(c(first, rnorm(2)), expected)
    unloadNamespace("rstreamrs")
    c(loaded, same, any(grepl("rstreamrs", search())))
  })
  expect_identical(seen, c(FALSE, TRUE, FALSE))
})

test_that("the user's own c() or all() does not disturb the comparison with R", {
  drawn <- in_new_session(function() {
    list2env(list(c = function(q) stop("mine"), all = function(q) stop("mine")), globalenv())
    rstreamrs::rstream.lapply(1, function(i) runif(1), seed = 1)
  })
  expect_identical(drawn, list(base_runif(1, 1)))
})

test_that("Rust does the usual calls itself, under each generator", {
  skip_unless_all_active()
  local_generator()
  local_accelerated()
  for (start in accelerated_starts[c("twister", "lecuyer", "antithetic", "large")]) {
    start()
    for (n in c(7, 1000)) {
      before <- rs_passed_on()
      for (fun in accelerated_functions()[c("runif", "rnorm", "rlnorm", "rweibull", "rlogis")]) fun(n, 0.5, 2)
      accelerated_functions()$rexp(n, 2)
      accelerated_functions()$rbinom(n, 1, 0.5)
      expect_identical(rs_passed_on(), before)
      expect_type(.Call(raw_base_elements, c(0.5, 2), n, TRUE, NULL), "double")
      expect_type(.Call(raw_base_elements, c("a", "b"), n, TRUE, 1:2), "character")
      expect_type(.Call(raw_base_sample, 2000, FALSE, n, FALSE, NULL), "integer")
    }
  }
})

for (path in rs_simd_paths()$available) {
  test_that(paste("random sequences of calls equal R's on the path", path), {
    differences <- in_new_session(env = c(RSTREAMRS_SIMD = path), function(helper, count) {
      library(rstreamrs)
      source(helper)
      unlist(lapply(names(accelerated_starts), function(name) differing_calls(name, random_calls(count, nchar(name)))))
    }, normalizePath(test_path("helper-accelerate.R")), if (nzchar(Sys.getenv("NOT_CRAN"))) 500 else 50)
    expect_null(differences)
  })
}

test_that("odd arguments give R's own values, errors and warnings", {
  local_generator()
  calls <- alist(
    rnorm(), rnorm(-1), rnorm(NA), rnorm(0), rnorm(2.7), rnorm("3"), rnorm(TRUE), rnorm(NULL), rnorm(c(5, 6)),
    rnorm(list(1, 2)), rnorm(1e15), rnorm(2, "a"), rnorm(2, numeric()), rnorm(2, TRUE), rnorm(2, factor(1:2)),
    rnorm(4, matrix(1:4, 2)), rnorm(2, c(a = 1, b = 2)), rnorm(2, Sys.Date()), rnorm(2, s = 3), rnorm(2, 1i),
    rnorm(2, no = 1), rnorm(quote(x)), rnorm(c(a = 2)), rnorm(sum), rexp(2, as.difftime(1, units = "mins")),
    rexp(2, 1e-320), rweibull(2), rbinom(2, 1L, 0.5), rbinom(2, c(1, 1), 0.5), rbinom(2, TRUE, 0.5),
    runif(6, c(0, 2), c(1, 3, 4)), runif(2, -1e308, 1e308), sample(), sample(0), sample(1), sample(NULL),
    sample(2.5), sample(2.5, 1), sample(5, 6), sample(5, -1), sample(5, NA), sample(5, 2.5), sample(5, 1:2),
    sample(5, 0), sample(5, 2, NA), sample(5, 2, 1), sample(5, 2, c(TRUE, FALSE)), sample(5, 2, prob = 5:1),
    sample(c(a = 1, b = 2)), sample(factor(letters)), sample(mtcars, 2), sample(list(1, "a", NULL)), sample(Inf),
    sample(c(2, NA, NaN, -0)), sample(c(NA, 1L)), sample(matrix(1:4, 2)), sample(array(1:2, 2, list(c("a", "b")))),
    sample(structure(1:2, unit = "m")), sample(c(TRUE, NA)), sample(1:3, 4), sample(1:3, 3, prob = 3:1), sample(1:9, 1),
    sample(Sys.Date() + 1:2), sample(baseenv()), sample(quote(f(x))), (function(k) sample(1:3, k))(),
    sample.int(1:2), sample.int(NA), sample.int("5"), sample.int(0, 0), sample.int(1e10, 2), sample.int(2^31, 2, TRUE),
    sample.int(10, 6, useHash = TRUE), sample.int(10, 2, TRUE, useHash = TRUE), sample.int(10, 2, useHash = NA),
    sample.int(1e7 + 1, 3), sample.int(1e7, 3), sample.int(2e7, 3, useHash = FALSE), sample.int(1:2, stop("early")),
    sample(structure(1:2, srcref = list(1, 2)), 1), do.call(rnorm, list(2)), sapply(1:2, rexp), Map(runif, 1:2, 0, 1:2),
    do.call("rnorm", list(2, NA)), sapply(-1, rexp), rexp(2, factor(1)), rexp(2, "a"), rexp(9, c(0, -0, Inf, 2)),
    rexp(2, -Inf), rexp(9, 1:2), rexp(2, NULL), sample("a", 1), sample(0.5, 2, TRUE), sample(list(1), 1), sample(TRUE),
    sample(as.raw(1:9), 2), sample(expression(a, b)), sample(pairlist(1, 2)), sample(sum), sample(factor(1:2), 3),
    sample(table(1:3), 1), sample.int(1, 1), sample.int(9, 1, TRUE), sample.int(9, 1, useHash = TRUE),
    sample.int(9, "a"), sample.int(300, 1, prob = 1:300), sample.int(300, 1, prob = numeric(300)),
    sample.int(300, 1, NA, 1:300), sample.int(300, 1, prob = c(1:299, NA)), sample.int(2, 1, prob = c(TRUE, FALSE))
  )
  for (name in c("twister", "lecuyer", "antithetic", "other", "methods")) expect_null(differing_calls(name, calls))
})

test_that("arguments are evaluated once, and in R's order", {
  local_generator()
  noisy <- function(value) call("{", call("warning", deparse(value), call. = FALSE), quote(runif(1)), value)
  calls <- alist(
    rnorm(3, 1, 2), rnorm(3, 1, -2), rbinom(3, 5, 0.5), rexp(3, 2), sample(9, 3, TRUE), sample(2e7, 3, FALSE, NULL),
    sample.int(9, 3, FALSE, 9:1), sample.int(2e7, 3, TRUE), sample.int(5, 2, TRUE, useHash = TRUE)
  )
  expect_null(differing_calls("twister", lapply(calls, function(x) as.call(c(x[[1]], lapply(as.list(x)[-1], noisy))))))
})

test_that("a seed that is missing, odd or held by a variable is treated as R treats it", {
  local_generator()
  calls <- alist(
    compiler::cmpfun(function() c(.Random.seed[sample(2:7, 1)], .Random.seed[2] + 0 * runif(700)))(),
    compiler::cmpfun(function() .Random.seed == c(0 * runif(700), .Random.seed)[-(1:700)])(),
    list(assign(".Random.seed", structure(.Random.seed, a = 1), globalenv()), sample(9), .Random.seed),
    list(kept <- .Random.seed, runif(700), runif(1), kept),
    c(rnorm(50), rm(".Random.seed", envir = globalenv()), RNGkind(), length(runif(9)), set.seed(1)),
    list(assign(".Random.seed", replace(.Random.seed, 2, 0L), globalenv()), runif(9), set.seed(1)),
    list(assign(".Random.seed", .Random.seed[1:3], globalenv()), runif(9)),
    list(assign(".Random.seed", .Random.seed[1:3], globalenv()), sample.int(9, 1)),
    list(assign(".Random.seed", .Random.seed[1:3], globalenv()), sample(9, 1)),
    list(assign(".Random.seed", .Random.seed[1:3], globalenv()), sample.int(300, 1, prob = 1:300)),
    list(assign(".Random.seed", 1.5, globalenv()), length(sample.int(300, 1, prob = 1:300)), set.seed(1)),
    list(assign(".Random.seed", 1.5, globalenv()), length(runif(9)), set.seed(1))
  )
  for (name in c("twister", "lecuyer")) for (call in calls) expect_null(differing_calls(name, list(call)))
})

test_that("a seed that is an active binding is treated as R treats it", {
  script <- function(on) {
    set.seed(1, "L'Ecuyer-CMRG")
    held <- .Random.seed
    rm(".Random.seed", envir = globalenv())
    rstreamrs::rstream.accelerate(on)
    makeActiveBinding(".Random.seed", function(value) if (missing(value)) held + 0L else held <<- value, globalenv())
    c(runif(1), runif(20), rstreamrs::rstream.sample(rstreamrs::rstream.current()), runif(20))
  }
  drawn <- in_new_session(script, TRUE)
  expect_identical(drawn, in_new_session(script, FALSE))
  # An R that writes over the old seed never assigns to this binding, and so repeats its values.
  if (!reuses_seed()) expect_identical(drawn, base_runif(42, 1))
})

test_that("compiled code that draws goes on from where a callback left the generator", {
  local_generator()
  calls <- lapply(c(1, 100), function(n) {
    bquote(optim(1, function(x) x^2 + mean(rnorm(.(n))) + sample(9, 1), method = "SANN", control = list(maxit = 20)))
  })
  for (name in c("twister", "lecuyer", "antithetic", "large")) expect_null(differing_calls(name, calls))
})

test_that("a stream that ends under the hook ends as it does for R", {
  local_generator()
  short <- quote(rstream.RNG(rstream.create(1, kind = "acorn", order = 2, stride = 50, extend = TRUE)))
  expect_null(differing_calls("twister", c(call("class", short), alist(rnorm(40), rnorm(40), runif(15)))))
})

test_that("a function that differs from R's in one bit of a rare branch is left out", {
  skip_unless_all_active()
  local_generator()
  set.seed(1)
  ours <- accelerated_functions()$rnorm
  withr::defer(trust_if_equal("rnorm", ours, stats::rnorm))
  for (rare in list(function(x) is.finite(x) & x > 7, function(x) x < -7, function(x) abs(x) < 1e-3 & x != 0)) {
    other <- function(...) {
      x <- stats::rnorm(...)
      ifelse(rare(x), x * (1 + 2^-52), x)
    }
    expect_false(trust_if_equal("rnorm", ours, other))
    before <- rs_passed_on()
    ours(10)
    expect_identical(rs_passed_on(), before + 1)
  }
  expect_true(trust_if_equal("rnorm", ours, stats::rnorm))
})

for (name in c("serial", names(two_workers))) {
  test_that(paste("the runners turn it on, unless told not to:", name), {
    skip_unless_all_active()
    local_accelerated(FALSE)
    path <- search()
    model <- as_global(function(i) list(all(rstreamrs::rstream.accelerated()), rnorm(30), sample(40)))
    expected <- function(on) lapply(1:3, function(i) from_seed(base_seed(1, i), list(on, rnorm(30), sample(40))))
    backends[[name]](function(backend) {
      expect_identical(rstream.lapply(1:3, model, seed = 1, backend = backend), expected(TRUE))
      expect_error(rstream.lapply(1, stop, seed = 1, backend = backend), class = "rstream_run_error")
      expect_identical(search(), path)
      if (inherits(backend, "cluster")) {
        expect_false(any(grepl("accelerated", unlist(parallel::clusterCall(backend, search)))))
      }
      withr::local_options(rstreamrs.accelerate = FALSE)
      expect_identical(rstream.lapply(1:3, model, seed = 1, backend = backend), expected(FALSE))
    })
  })
}

test_that("a runner keeps the session's setting, and checks the option", {
  local_accelerated()
  rstream.replicate(1, rstream.accelerate(FALSE), seed = 1)
  expect_true("rstreamrs:accelerated" %in% search())
  withr::local_options(rstreamrs.accelerate = "no")
  expect_refusal(rstream.replicate(1, 1, seed = 1), "`options(rstreamrs.accelerate)` must be TRUE or FALSE")
})

test_that("a checkpoint does not see the difference", {
  local_accelerated(FALSE)
  local_globals(helper = as_global(function(n) sample(rnorm(n))), held = stats::rexp)
  study <- as_global(function(folder, ...) {
    model <- function(i, draw) c(helper(2), held(1), draw(1), nchar(Sys.getenv("MARK")))
    environment(model) <- globalenv()
    list(
      rstreamrs::rstream.lapply(1:2, model, runif, seed = 1, checkpoint = file.path(folder, 1)),
      rstreamrs::rstream.lapply(1:2, rnorm, seed = 1, checkpoint = file.path(folder, 2))
    )
  })
  folder <- withr::local_tempdir()
  first <- study(folder)
  rstream.accelerate()
  evalq(held <- rexp, globalenv())
  expect_identical(withr::with_envvar(c(MARK = "x"), study(folder)), first)
})

test_that("future and foreach still find and send globals", {
  for (package in c("future.apply", "doRNG")) skip_if_not_installed(package)
  local_accelerated(FALSE)
  local_globals(shift = 100, helper = as_global(function(n) sample(rnorm(n)) + shift))
  loops <- as_global(function() {
    `%dorng%` <- doRNG::`%dorng%`
    list(
      future.apply::future_lapply(2:3, function(n) c(helper(n), rexp(1)), future.seed = 1L),
      future.apply::future_lapply(2:3, rnorm, future.seed = 1L),
      c(suppressMessages(suppressWarnings(foreach::foreach(n = 2:3, .options.RNG = 1) %dorng% helper(n)))) # nolint
    )
  })
  with_plan(future::tweak(future::multisession, workers = 2), function(backend) {
    withr::local_options(future.globals.onReference = "error")
    expected <- loops()
    rstream.accelerate()
    expect_identical(loops(), expected)
  })
})

test_that("a function that is sent to another process gives R's numbers there", {
  calls <- alist(rnorm(1), rnorm(70), rexp(9, 2), rbinom(9, 1, 0.3), sample(9), sample(letters, 1), sample.int(9, 1))
  draw <- function(functions, calls) {
    set.seed(1, "default", "default", "default")
    lapply(calls, eval, functions, globalenv())
  }
  expect_identical(in_new_session(draw, accelerated_functions(), calls), in_new_session(draw, list(), calls))
})

test_that("the functions are this package's, and use nothing that R keeps to itself", {
  for (fun in accelerated_functions()) {
    expect_identical(environment(fun), asNamespace("rstreamrs"))
    expect_false(any(grepl("^C_|^[.]Internal$", all.names(body(fun)))))
  }
})

test_that("a function is left out if R's has other arguments", {
  local_generator()
  other <- function(n, mean = 0, sd = 1, ...) stats::rnorm(n, mean, sd)
  expect_true(agrees("rnorm", stats::rnorm, stats::rnorm, probed_methods()[1]))
  expect_false(agrees("rnorm", other, stats::rnorm, probed_methods()[1]))
})

test_that("a warning that becomes an error still names the user's call", {
  fail <- function(on) {
    rstreamrs::rstream.accelerate(on)
    options(warn = 2)
    tryCatch(evalq(rnorm(2, sd = -1), globalenv()), error = function(e) list(conditionMessage(e), conditionCall(e)))
  }
  expect_identical(in_new_session(fail, TRUE), in_new_session(fail, FALSE))
})
