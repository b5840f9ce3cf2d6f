local_quiet()

results <- rstream.study(
  expand.grid(n = c(5, 20), method = c("mean", "median")),
  function(n, method) list(estimate = match.fun(method)(rnorm(n)), positive = runif(1) > 0.5),
  replications = 60, seed = 1, common = "method"
)

test_that("it plots, and leaves the device as it was", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  expect_invisible(plot(results))
  plot(results, "differences")
  expect_identical(par("mfrow", "mar"), before)
  expect_refusal(plot(results, "bias"), "`which` must be")
})

# The arguments of each call of a graphics routine on the last page that `code` draws.
drawn <- function(code, routine) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
  lapply(Filter(function(call) identical(call[[1]]$name, routine), calls), function(call) unname(call[-1]))
}

test_that("a plot has each scenario's label, mean and t interval", {
  many <- data.frame(k = 1:40, text = strrep(letters[1:2], 50))
  wide <- rstream.study(many, function(k, text) rnorm(1, k), replications = 5, seed = 1)
  limits <- unname(sapply(split(wide$value, wide$k), function(x) t.test(x)$conf.int))
  expect_equal(drawn(plot(wide), "C_segments")[[1]][1:3], list(limits[1, ], 40:1, limits[2, ]))
  points <- drawn(plot(wide), "C_plotXY")[[2]][[1]]
  expect_equal(points[c("x", "y")], list(x = colMeans(limits), y = 40:1))
  expect_identical(drawn(plot(wide), "C_mtext")[[2]][[1]], paste0("k = ", many$k, ", text = ", many$text))
  texts <- lapply(drawn(plot(results[names(results) != "positive"], "differences"), "C_mtext"), `[[`, 1)
  expect_identical(texts, list("Difference from method = mean", c("n = 5", "n = 20")))
})

test_that("the plot of rstream.until() has the running mean and its interval", {
  result <- rstream.until(function(i) rexp(1), seed = 1, precision = 0.2)
  x <- result$values[, 1]
  line <- drawn(plot(result), "C_plotXY")[[2]][[1]]
  expect_equal(line$y, (cumsum(x) / seq_along(x))[line$x])
  band <- drawn(plot(result), "C_polygon")[[1]]
  expect_equal(band[[2]][band[[1]] == length(x)], c(t.test(x)$conf.int))
})

crossed_study <- function(measures = 4, ...) {
  model <- function(a, method) c(cover = runif(1) < 0.95, setNames(rnorm(measures - 1), LETTERS[seq_len(measures - 1)]))
  rstream.study(expand.grid(a = 1:8, method = letters[1:5]), model, replications = 30, seed = 1, ...)
}

count_pages <- function(code) {
  folder <- withr::local_tempdir()
  withr::with_pdf(file.path(folder, "%d.pdf"), code, onefile = FALSE)
  length(list.files(folder))
}

test_that("the methods of a setting stand side by side, each in its colour", {
  for (common in list(character(), "method", c("a", "method"))) {
    crossed <- crossed_study(common = common)
    bars <- drawn(plot(crossed, "means"), "C_segments")[[1]]
    expect_identical(round(bars[[2]]), as.double(rep(8:1, 5)))
    expect_length(unique(bars[[2]]), 40)
    expect_identical(match(bars[[5]], unique(bars[[5]])), rep(1:5, each = 8))
    # An interval for a proportion ends at 1.
    expect_identical(max(bars[[3]]), 1)
    expect_identical(drawn(plot(crossed, "means"), "C_mtext")[[2]][[1]], paste("a =", 1:8))
    expect_identical(drawn(plot(crossed, "means"), "C_text")[[1]][[2]], paste("method =", letters[1:5]))
  }
  against_b <- function(routine) drawn(plot(crossed, "differences", versus = list(method = "b")), routine)
  expect_identical(unique(against_b("C_segments")[[1]][[5]]), unique(bars[[5]])[-2])
  expect_match(against_b("C_mtext")[[1]][[1]], "^Difference from\\smethod = b$")
})

test_that("a plot takes one page, or says that it takes more", {
  expect_identical(expect_no_message(count_pages(plot(crossed_study(common = "method")))), 1L)
  expect_message(pages <- count_pages(plot(crossed_study(20))), "20 panels take 2 pages")
  expect_identical(pages, 2L)

  outputs <- function(count) rstream.until(function(run) runif(count), seed = 1, precision = 1)
  expect_identical(expect_no_message(count_pages(plot(outputs(9)))), 1L)
  expect_message(pages <- count_pages(plot(outputs(10))), "10 panels take 2 pages")
  expect_identical(pages, 2L)
})

test_that("a plot that cannot be made says why", {
  withr::local_pdf(NULL)
  expect_refusal(plot(crossed_study(), "differences"), "no paired differences to plot")
  expect_refusal(plot(results[c("n", "method", "replication")]), "no numeric results to plot")
  expect_refusal(plot(results[0, ]), "no numeric results to plot")
  expect_warning(plot(results, main = "A title"), "ignores `main`")
})
