if (requireNamespace("testthat", quietly = TRUE) && requireNamespace("withr", quietly = TRUE)) {
  library(testthat)
  library(rstreamrs)
  test_check("rstreamrs")
}
