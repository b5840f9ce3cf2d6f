if (requireNamespace("testthat", quietly = TRUE)) {
  library(testthat)
  library(rstreamrs)
  test_check("rstreamrs")
}
