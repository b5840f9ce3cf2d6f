# Fails if a layer calls one that docs/architecture.md lists after it, or if modules of the bindings use each other in
# a circle. Run by `make lint`.

layers <- c(
  "base", "session", "stream", "draw", "compat", "engine", "code", "checkpoint", "run", "study", "design", "audit"
)

matches <- function(pattern, text) unlist(regmatches(text, gregexpr(pattern, text, perl = TRUE)))

# The names that an R file defines, and those from elsewhere that it uses.
read_r <- function(file) {
  code <- as.list(parse(file, keep.source = FALSE))
  defines <- function(x) is.call(x) && deparse(x[[1]]) %in% c("<-", "stream_generic") && !is.call(x[[2]])
  list(
    defined = vapply(Filter(defines, code), function(x) as.character(x[[2]]), ""),
    used = codetools::findGlobals(as.function(list(as.call(c(as.name("{"), code)))))
  )
}

# In the bindings a layer is a folder, and `r` comes before them all.
modules <- setdiff(dir("src/rust/src", "[.]rs$", recursive = TRUE), "lib.rs")
texts <- lapply(stats::setNames(file.path("src/rust/src", modules), modules), readLines)
module_rank <- match(sub("/.*", "", modules), layers, nomatch = 0)

# zzz.R has the hooks that R calls, which may use any layer. A wrapper belongs to the layer of its Rust function.
files <- setdiff(dir("R", "[.]R$", full.names = TRUE), c("R/zzz.R", "R/extendr-wrappers.R"))
rank <- match(sub("-.*", "", basename(files)), layers, nomatch = 1)
sources <- lapply(files, read_r)
faults <- unlist(lapply(seq_along(files), function(i) {
  later <- c(
    unlist(lapply(sources[rank > rank[i]], `[[`, "defined")),
    matches("(?<=fn )rs_\\w+", unlist(texts[module_rank > rank[i]]))
  )
  sprintf("%s uses %s()", files[i], intersect(sources[[i]]$used, later))
}))

defined <- unlist(lapply(sources, `[[`, "defined"))
faults <- c(faults, sprintf("%s is defined twice", unique(defined[duplicated(defined)])))

for (i in seq_along(modules)) {
  later <- intersect(matches("(?<=crate::)\\w+", texts[[i]]), layers[seq_along(layers) > module_rank[i]])
  faults <- c(faults, sprintf("%s uses crate::%s", modules[i], later))
  if (any(grepl("\\bffi::", gsub("std::ffi", "", texts[[i]]))) && !grepl("^(r|session/hook)/", modules[i])) {
    faults <- c(faults, paste(modules[i], "calls R's C interface"))
  }
}

# The files of its own folder that a module names.
uses <- lapply(stats::setNames(nm = modules), function(module) {
  names <- matches("\\w+", matches("super::(\\w+|\\{[^}]*)", paste(texts[[module]], collapse = " ")))
  intersect(file.path(dirname(module), paste0(names, ".rs")), modules)
})
# Modules that use none of the others are taken away, until only circles and their users are left.
while (any(is_leaf <- vapply(uses, function(used) !any(used %in% names(uses)), NA))) uses <- uses[!is_leaf]
if (length(uses) > 0) faults <- c(faults, paste("There is a circle among", toString(names(uses))))

writeLines(c(faults, paste("layers:", length(faults), "faults in", length(files) + length(modules), "files")))
quit(status = length(faults) > 0)
