# A stream of another package's class, which gives the values `u` over and over.
local_fixed_stream <- function(u, env = parent.frame()) {
  where <- globalenv()
  if (!isClass("fixed", where = where)) {
    setClass("fixed", representation(u = "numeric"), contains = "rstream", where = where)
    setMethod("rstream.sample", "fixed", function(stream, n = 1) rep_len(stream@u, n), where = where)
    setMethod("rstream.clone", "fixed", function(stream) stream, where = where)
    withr::defer(envir = env, {
      removeMethod("rstream.clone", "fixed", where)
      removeMethod("rstream.sample", "fixed", where)
      removeClass("fixed", where)
      # The emptied tables of methods would stay among the user's variables.
      rm(list = paste0(".__T__rstream.", c("clone", "sample"), ":rstreamrs"), envir = where)
    })
  }
  new("fixed", u = as.vector(u))
}
