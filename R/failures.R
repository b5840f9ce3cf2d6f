#' @include extendr-wrappers.R
NULL

# Raises the failure that Rust returned. One without a message is a jump, such as an interrupt,
# that Rust held back while it cleaned up.
checked <- function(result) {
  if (is.list(result) && inherits(result, "rstream_failure")) {
    if (is.null(result$message)) .Call(raw_resume) else abort(result$message)
  }
  result
}

# Rust cannot raise an R error inside an extendr function without skipping destructors, so it returns the failure. The
# generated wrappers know nothing of that, and each gets the check here, as the package is installed.
local(envir = new.env(), {
  for (name in ls(topenv(), pattern = "^rs_")) {
    wrapper <- get(name)
    body(wrapper) <- call("checked", body(wrapper))
    assign(name, wrapper, topenv())
  }
})
