# Fails if a layer calls one that docs/architecture.md lists after it. Run by `make lint`.

layers <- c("base", "session", "stream", "draw", "compat", "engine", "study", "audit")

# The names that an R file defines, and those from elsewhere that it uses.
read_r <- function(file) {
  code <- as.list(parse(file, keep.source = FALSE))
  defines <- function(x) is.call(x) && deparse(x[[1]]) %in% c("<-", "stream_generic") && !is.call(x[[2]])
  list(
    defined = vapply(Filter(defines, code), function(x) as.character(x[[2]]), ""),
    used = codetools::findGlobals(as.function(list(as.call(c(as.name("{"), code)))))
  )
}

# zzz.R has the hooks that R calls, which may use any layer.
files <- setdiff(dir("R", "[.]R$", full.names = TRUE), "R/zzz.R")
rank <- match(sub("-.*", "", basename(files)), layers, nomatch = 1)
sources <- lapply(files, read_r)
faults <- unlist(lapply(seq_along(files), function(i) {
  later <- unlist(lapply(sources[rank > rank[i]], `[[`, "defined"))
  sprintf("%s uses %s()", files[i], intersect(sources[[i]]$used, later))
}))

# In the bindings a layer is a folder, and `r` comes before them all.
modules <- dir("src/rust/src", "[.]rs$", recursive = TRUE)
for (module in setdiff(modules, "lib.rs")) {
  text <- readLines(file.path("src/rust/src", module))
  used <- unlist(regmatches(text, gregexpr("(?<=crate::)\\w+", text, perl = TRUE)))
  order <- c("r", layers)
  later <- order[-seq_len(match(sub("/.*", "", module), order))]
  faults <- c(faults, sprintf("%s uses crate::%s", module, intersect(used, later)))
  if (any(grepl("\\bffi::", gsub("std::ffi", "", text))) && !grepl("^(r|session/hook)/", module)) {
    faults <- c(faults, paste(module, "calls R's C interface"))
  }
}

writeLines(c(faults, paste("layers:", length(faults), "faults in", length(files) + length(modules), "files")))
quit(status = length(faults) > 0)
