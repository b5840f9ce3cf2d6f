# The rival's generator gives 0.001, 0.002 and so on.

# The environments of sessions in which R looks up afresh, and in which it keeps its answers as on Windows.
lookup_modes <- function() {
  modes <- list(character())
  if (Sys.info()[["sysname"]] != "Linux" || !file.exists(file.path(R.home("lib"), "libR.so"))) {
    return(modes)
  }
  cache <- file.path(tempdir(), "lookup-cache.so")
  flags <- c("-shared", "-fPIC", shQuote(test_path("fixtures", "lookup-cache.c")), "-ldl", "-o", shQuote(cache))
  stopifnot(file.exists(cache) || system2("cc", flags) == 0)
  c(modes, list(c(LD_PRELOAD = cache)))
}

test_that("the hook works alone, also where R keeps its lookups", {
  skip_on_cran()
  script <- function() {
    stream <- rstreamrs::rstream.create(1, antithetic = TRUE)
    drawn <- c(rstreamrs::rstream.lapply(1, runif, seed = stream)[[1]], rstreamrs::rstream.with(stream, runif(1)))
    rstreamrs::rstream.RNG(stream)
    drawn <- c(drawn, runif(1))
    RNGkind("default")
    set.seed(1, "user-supplied")
    c(drawn, length(globalenv()$.Random.seed))
  }
  expected <- c(1 - base_runif(2, 1)[c(1, 1, 2)], 129)
  for (env in lookup_modes()) expect_identical(in_new_session(script, env = env), expected)
})

test_that("each package's hook gives its own numbers, in any order of loading and use", {
  library <- fixture_library("rival")
  script <- function(order) {
    ours <- function() rstreamrs::rstream.create(1, antithetic = TRUE)
    for (step in order) {
      if (step == "use") rstreamrs::rstream.with(ours(), runif(1)) else loadNamespace(step)
    }
    asNamespace("rstream")$rstream.RNG()
    drawn <- c(runif(2), rstreamrs::rstream.with(ours(), runif(2)), runif(1))
    rstreamrs::rstream.RNG(ours())
    drawn <- c(drawn, runif(1))
    set.seed(1)
    drawn <- c(drawn, runif(2))
    asNamespace("rstream")$rstream.RNG()
    drawn <- c(drawn, runif(1))
    set.seed(1)
    c(drawn, runif(2))
  }
  u <- 1 - base_runif(2, 1)
  expected <- c(0.001, 0.002, u, 0.003, u[1], u, 0.001, 0.001, 0.002)
  orders <- list(
    c("rstream", "rstreamrs"), c("rstreamrs", "rstream"), c("use", "rstream"), c("rstream", "use")
  )
  for (env in lookup_modes()) {
    for (order in orders) expect_identical(in_new_session(script, order, libraries = library, env = env), expected)
  }
})

test_that("loading a rival does not take an installed stream away", {
  script <- function(package) {
    rstreamrs::rstream.RNG(rstreamrs::rstream.create(1))
    first <- runif(1)
    loadNamespace(package)
    second <- runif(1)
    set.seed(1)
    c(first, second, runif(1))
  }
  for (env in lookup_modes()) {
    drawn <- in_new_session(script, "rstream", libraries = fixture_library("rival"), env = env)
    expect_identical(drawn, base_runif(2, 1)[c(1, 2, 1)])
  }
})

test_that("classes of the same name live together", {
  library <- fixture_library("rival")
  script <- function(first) {
    loadNamespace(first)
    asNamespace("rstream")
    library(rstreamrs)
    importer <- list2env(as.list(asNamespace("rstream"), all.names = TRUE), parent = globalenv())
    importer$.packageName <- "importer"
    stopifnot(attr(class(eval(quote(new("rstream.mrg32k3a")), importer)), "package") == "rstream")
    theirs <- asNamespace("rstream")$make()
    ours <- eval(quote(new("rstream.mrg32k3a", seed = 1)), globalenv())
    list(
      values = c(asNamespace("rstream")$rstream.sample(theirs), r(ours), r2 = rstream.sample(theirs), r(ours)),
      shown = c(capture.output(show(theirs)), capture.output(show(ours))[1]),
      reset = r(rstream.reset(ours))
    )
  }
  u <- base_runif(2, 1)
  for (first in c("rstream", "rstreamrs")) {
    expect_identical(in_new_session(script, first, libraries = library), list(
      values = c(0.001, u[1], r2 = 0.002, u[2]),
      shown = c("the rival's stream", "Stream of class \"rstream.mrg32k3a\""),
      reset = u[1]
    ))
  }
})

test_that("unloading leaves no hook, and loading again works", {
  skip_on_cran()
  script <- function() {
    events <- vapply(c("parallel", "rstream", "dqrng", "rlecuyer", "randtoolbox"), packageEvent, "", event = "onLoad")
    setHook(events[["dqrng"]], identity)
    state <- function() list(lapply(events, getHook), RNGkind(), "rstreamrs_hook" %in% names(getLoadedDLLs()))
    draw <- function() {
      rstreamrs::rstream.RNG(rstreamrs::rstream.create(1, antithetic = TRUE))
      runif(2)
    }
    before <- state()
    first <- draw()
    warned <- NULL
    withCallingHandlers(unloadNamespace("rstreamrs"), warning = function(w) warned <<- conditionMessage(w))
    set.seed(1)
    after <- list(identical(state(), before), runif(1), isNamespaceLoaded("rstreamrs"))
    list(after = after, warned = warned, drawn = c(first, draw()))
  }
  for (env in lookup_modes()) {
    seen <- in_new_session(script, env = env)
    expect_identical(seen$after, list(TRUE, withr::with_seed(1, runif(1), "Mersenne-Twister"), FALSE))
    expect_match(seen$warned, "It is now R's default generator")
    expect_identical(seen$drawn, rep(1 - base_runif(2, 1), 2))
  }
})

test_that("unloading leaves another package's generator where it is", {
  script <- function() {
    loadNamespace("rstreamrs")
    asNamespace("rstream")$rstream.RNG()
    loan <- function() rstreamrs::rstream.with(rstreamrs::rstream.create(1, antithetic = TRUE), runif(1))
    drawn <- c(runif(1), loan(), runif(1))
    options(warn = 2)
    unloadNamespace("rstreamrs")
    drawn <- c(drawn, runif(1))
    set.seed(1)
    list(c(drawn, runif(1)), isNamespaceLoaded("rstreamrs"))
  }
  expected <- list(c(0.001, 1 - base_runif(1, 1), 0.002, 0.003, 0.001), FALSE)
  for (env in lookup_modes()) {
    expect_identical(in_new_session(script, libraries = fixture_library("rival"), env = env), expected)
  }
})
