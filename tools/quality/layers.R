# Fails if a layer calls one that docs/architecture.md lists after it, or if sibling modules of the bindings or
# the core use each other in a circle. Run by `make lint`.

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

# The code of each file of a crate, without comments and tests. It is named by its module, such as "crate::variates".
read_crate <- function(folder) {
  files <- dir(folder, "[.]rs$", recursive = TRUE)
  code <- vapply(file.path(folder, files), function(file) {
    lines <- readLines(file)
    is_test <- cumsum(lines == "#[cfg(test)]") > 0
    paste(sub("//.*", "", lines[!is_test]), collapse = " ")
  }, "")
  paths <- sub("(/mod|/lib)?[.]rs$", "", file.path("crate", files))
  stats::setNames(code, gsub("/", "::", paths))
}

parent_of <- function(path) sub("::\\w+$", "", path)

# The paths in `code` that follow `start`, a pattern. "a::{b, c}" gives "a::b" and "a::c".
paths_in <- function(code, start) {
  written <- matches(paste0(start, "(::\\w+)*::(\\w+|\\{[^}]*)"), code)
  as.character(unlist(lapply(strsplit(written, "{", fixed = TRUE), function(halves) {
    if (length(halves) == 1) halves else paste0(halves[1], matches("\\w+(::\\w+)*", halves[2]))
  })))
}

# The true path of each name that a module takes from its children, and by which they can so reach each other. For
# "crate::Source" that is "crate::source::Source".
aliases_in <- function(crate) {
  unlist(lapply(names(crate), function(module) {
    paths <- sprintf("%s::%s", module, paths_in(crate[[module]], "(?<=use )\\w+"))
    paths <- paths[parent_of(paths) %in% names(crate)]
    stats::setNames(paths, sprintf("%s::%s", module, sub(".*::", "", paths)))
  }))
}

# The two siblings that hold a module and a path that it uses, or NULL if the module holds the path itself.
siblings_of <- function(module, path) {
  from <- strsplit(module, "::")[[1]]
  to <- strsplit(path, "::")[[1]]
  depth <- which(from != to[seq_along(from)])[1]
  if (!is.na(depth)) c(from = paste(from[1:depth], collapse = "::"), to = paste(to[1:depth], collapse = "::"))
}

# The trait of all generators names one of them, so that the shortcuts for MRG32k3a cost only one dynamic call.
excused <- list("crate::generator" = "crate::generators::mrg32k3a::Mrg32k3a")

# A row for each use of a module by a sibling. A folder uses whatever its files do.
sibling_uses <- function(crate) {
  aliases <- aliases_in(crate)
  rows <- lapply(names(crate), function(module) {
    paths <- paths_in(crate[[module]], "\\b(crate|super)")
    paths <- sub("^super", parent_of(module), paths)
    for (alias in names(aliases)) paths <- sub(paste0("^", alias, "\\b"), aliases[[alias]], paths)
    paths <- setdiff(paths, excused[[module]])
    do.call(rbind, lapply(paths, siblings_of, module = module))
  })
  unique(as.data.frame(do.call(rbind, rows)))
}

# A use is in no circle if nothing leads to it or on from it. Such uses are taken away until there are none.
circular <- function(uses) {
  is_between <- uses$from %in% uses$to & uses$to %in% uses$from
  if (all(is_between)) uses else circular(uses[is_between, ])
}

file_count <- length(files)
for (folder in c("src/rust/src", "src/rust/core/src")) {
  crate <- read_crate(folder)
  file_count <- file_count + length(crate)
  uses <- circular(sibling_uses(crate))
  faults <- c(faults, sprintf("In %s, %s uses %s in a circle", folder, uses$from, uses$to))
}

writeLines(c(faults, paste("layers:", length(faults), "faults in", file_count, "files")))
quit(status = length(faults) > 0)
