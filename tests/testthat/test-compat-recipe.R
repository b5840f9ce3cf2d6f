# The recipe for other packages' loops, as the vignette has it.

recipe <- function() c(vignette_chunk("parallel", "model"), vignette_chunk("parallel", "recipe"))

# The vignette's model in base R. Its errors come from a child of the run's stream.
expected <- vapply(1:200, FUN.VALUE = 0, function(run) {
  start <- base_seed(2026, run)
  x <- from_seed(start, rnorm(20))
  errors <- from_seed(rstream.seed(rstream.child(start, "errors")), rt(20, df = 2))
  cov(x, 2 * x + errors) / var(x)
})

needs <- list(parallel = "parallel", furrr = "furrr", mirai = "mirai", foreach = "doParallel")

for (framework in names(needs)) {
  test_that(paste("the recipe gives the runner's results under", framework), {
    skip_on_cran()
    skip_unless_installed(needs[[framework]])
    loop <- vignette_chunk("parallel", paste0("recipe-", framework))
    expect_identical(run_lines(c(recipe(), loop, "list(slopes, unlist(results))")), list(expected, expected))
  })
}

test_that("the recipe gives the runner's results under mclapply(), and under foreach on sockets", {
  skip_on_cran()
  skip_unless_installed("doParallel")
  loops <- c(
    sprintf("forked <- parallel::mclapply(1:200, one_run, mc.cores = %d)", fork_cores),
    "cluster <- parallel::makeCluster(2)",
    sub("(2)", "(cluster)", vignette_chunk("parallel", "recipe-foreach"), fixed = TRUE),
    "parallel::stopCluster(cluster)",
    "list(unlist(forked), unlist(results))"
  )
  expect_identical(run_lines(c(recipe(), loops)), list(expected, expected))
})

test_that("the recipe gives the runner's results under targets", {
  skip_on_cran()
  skip_unless_installed("targets")
  pipeline <- c(recipe(), vignette_chunk("parallel", "recipe-targets"))
  results <- run_lines(c(
    "writeLines(con = '_targets.R', text = ", deparse(pipeline), ")",
    "targets::tar_make(reporter = 'silent')",
    "unname(targets::tar_read(results))"
  ))
  expect_identical(results, expected)
})

test_that("a stream by name outside a run leads to the recipe", {
  for (use in alist(useStream("a"), useStream(1), r(rstream.current("a")))) {
    expect_refusal(isolated(eval(use)), "`setSeedVector()`: see \"Without a runner\" in `?useStream`")
  }
})
