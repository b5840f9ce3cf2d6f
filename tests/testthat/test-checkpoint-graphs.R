# A folder must outlast any mend of the walk over code. Here the walk of another version is this one with a fault.

local_quiet()

# Evaluates `expr` as another version of the package would, whose walk does not find the variables named `missed`.
with_other_walk <- function(missed, expr) {
  namespace <- asNamespace("rstreamrs")
  sound <- mget(c("find_bindings", "current_walk"), namespace)
  put <- function(functions) Map(utils::assignInNamespace, names(functions), functions, list(namespace))
  on.exit(put(sound))
  put(list(
    find_bindings = function(names, env, mode, how = "read") {
      Filter(function(binding) !binding$name %in% missed, sound$find_bindings(names, env, mode, how))
    },
    current_walk = function() "another"
  ))
  expr
}

test_that("an unchanged script resumes whatever either walk has missed", {
  skip_if_not_installed("R6")
  withr::local_seed(1)
  withr::defer(suppressWarnings(rm("median.odd", envir = asNamespace("stats")[[".__S3MethodsTable__."]])))
  for (name in setdiff(names(c(edits, unseen_edits)), "dot_dot")) {
    local({
      local_workspace()
      script(edited(name, 1))
      names <- c(names(globalenv()), "self", "mu")
      missed <- names[stats::runif(length(names)) < 0.5]
      folders <- c(withr::local_tempdir(), withr::local_tempdir())
      study <- function(folder) rstream.lapply(1:2, globalenv()$model, seed = 1, checkpoint = folder)
      with_other_walk(missed, study(folders[1]))
      expect_message(study(folders[1]), "Left to compute: none", label = name)
      study(folders[2])
      expect_message(with_other_walk(missed, study(folders[2])), "Left to compute: none", label = name)
    })
  }
})

test_that("what both walks have found is compared, and the rest is named and compared from then on", {
  local_workspace()
  folder <- withr::local_tempdir()
  script("seen <- 1; missed <- 1; helper <- function() seen + missed; model <- function(f) f() + helper()")
  X <- list(as_global(function() missed))
  study <- function(...) rstream.lapply(X, globalenv()$model, seed = 1, checkpoint = folder, ...)
  with_other_walk("missed", study())

  script("seen <- 2")
  expect_refusal(study(), "differs in the variable `helper`")
  script("seen <- 1")
  expect_message(study(), "Left to compute: none.*`missed` cannot be compared")
  expect_identical(rstream.partial(folder)$results, list(3))
  script("missed <- 2")
  expect_refusal(study(), "differs in the variable `helper`")
})

test_that("the scenarios and the edits of another walk still hold", {
  local_workspace()
  folder <- withr::local_tempdir()
  script("k <- 1; missed <- 1; ways <- list(a = function() missed, b = function() 2)")
  model <- as_global(function(way) ways[[way]]() + k + missed)
  design <- data.frame(way = c("a", "b"))
  study <- function(...) rstream.study(design, model, runs = 1, seed = 1, checkpoint = folder, ...)$value
  with_other_walk("missed", study())
  script("k <- 10")
  with_other_walk("missed", study(unchecked = "k"))
  expect_identical(study(), c(3, 4))
  script("ways$b <- function() 20")
  expect_identical(study(), c(3, 31))
})

test_that("what was added or removed since another version saved the runs is named", {
  edits <- c(sd = "rm(sd)", mean.odd = "mean.odd <- function(x, ...) 0")
  for (name in names(edits)) {
    local({
      local_workspace()
      folder <- withr::local_tempdir()
      script("sd <- function(x) 99; model <- function(i) sd(1:2) + mean(structure(1, class = 'odd'))")
      study <- function() rstream.lapply(1, globalenv()$model, seed = 1, checkpoint = folder)
      with_other_walk(character(), study())
      script(edits[[name]])
      expect_message(study(), paste0("`", name, "` cannot be compared"), fixed = TRUE)
    })
  }
})
