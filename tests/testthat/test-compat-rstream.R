# With a stand-in for the package rstream, whose streams give 0.001, 0.002 and so on.

test_that("a package that imports rstream gets its class, also through lapply() and its kin", {
  script <- function(order) {
    for (package in order) suppressMessages(library(package, character.only = TRUE, warn.conflicts = FALSE))
    makers <- quote(c(
      lapply("rstream.mrg32k3a", methods::new), Map(new, "rstream.mrg32k3a"), do.call(new, list("rstream.mrg32k3a")),
      sapply("rstream.mrg32k3a", function(class) new(class))
    ))
    owners <- function(env) {
      made <- suppressMessages(as.function(list(makers), env)())
      unique(vapply(made, function(stream) attr(class(stream), "package"), ""))
    }
    c(owners(asNamespace("rstream")), owners(globalenv()))
  }
  for (order in list(c("rstream", "rstreamrs"), c("rstreamrs", "rstream"))) {
    expect_identical(in_new_session(script, order, libraries = fixture_library("rival")), c("rstream", order[2]))
  }
})

test_that("rstream's generics take our streams, in any order of loading", {
  script <- function(order) {
    for (package in order) loadNamespace(package)
    theirs <- asNamespace("rstream")
    streams <- list(
      rstreamrs::rstream.create(1), rstreamrs::rstream.create(1, kind = "lecuyer"),
      rstreamrs::rstream.create(5489, kind = "mt19937"), theirs$make()
    )
    drawn <- lapply(streams, function(stream) c(theirs$rstream.sample(stream), theirs$r(stream, n = 2)))
    c(drawn, rstreamrs::rstream.lapply(1, function(i) theirs$r(rstreamrs::rstream.current(), 3), seed = 1))
  }
  u <- base_runif(3, 1)
  expected <- list(u, u, r(rstream.create(5489, kind = "mt19937"), 3), 1:3 / 1000, u)
  for (order in list(c("rstream", "rstreamrs"), c("rstreamrs", "rstream"))) {
    expect_identical(in_new_session(script, order, libraries = fixture_library("rival")), expected)
  }
})

test_that("attaching brings parallel, and takes no value of its own from another package's generator", {
  script <- function() {
    # This takes two, for the port of its clusters.
    loadNamespace("parallel")
    asNamespace("rstream")$rstream.RNG()
    first <- runif(1)
    library(rstreamrs, warn.conflicts = FALSE)
    list(c(first, runif(1)), exists("mclapply"), search()[2])
  }
  found <- in_new_session(script, libraries = fixture_library("rival"))
  expect_identical(found, list(c(0.001, 0.002), TRUE, "package:rstreamrs"))
})

test_that("unloading gives rstream its own methods back", {
  script <- function() {
    theirs <- asNamespace("rstream")
    tables <- function() lapply(list(theirs$r, theirs$rstream.sample), function(f) as.list(methods::findMethods(f)))
    before <- tables()
    loadNamespace("rstreamrs")
    is_taught <- !identical(tables(), before)
    unloadNamespace("rstreamrs")
    stream <- theirs$make()
    used <- list(theirs$r(stream, 2), capture.output(methods::show(stream)))
    list(is_taught, identical(tables(), before), used, isNamespaceLoaded("rstreamrs"))
  }
  expected <- list(TRUE, TRUE, list(1:2 / 1000, "the rival's stream"), FALSE)
  expect_identical(in_new_session(script, libraries = fixture_library("rival")), expected)
})
