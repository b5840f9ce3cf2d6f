# What this process has of packages: their versions, and which of them were loaded from their sources.

# The versions of R and of these `packages` as one text, such as "R 4.5.1, rstreamrs 0.4.0, MASS 7.3-65". Every reply
# and every saved run has such a text. Packages that this process lacks are left out.
versions_text <- function(packages) {
  versions <- vapply(packages, package_version_text, "")
  versions <- c(R = paste0(R.version$major, ".", R.version$minor), versions[!is.na(versions)])
  toString(paste(names(versions), versions))
}

# The version that is loaded, or else the one that would be.
package_version_text <- function(package) {
  if (isNamespaceLoaded(package)) {
    return(getNamespaceVersion(package)[[1L]])
  }
  as.character(suppressWarnings(utils::packageDescription(package, fields = "Version")))
}

# The distinct versions in any number of `texts`, each under the name of its package. A text may be NA.
read_versions <- function(texts) {
  known <- unique(texts[!is.na(texts)])
  entries <- unique(as.character(unlist(strsplit(known, ", ", fixed = TRUE))))
  stats::setNames(sub(".* ", "", entries), sub(" .*", "", entries))
}

# A phrase such as "MASS 7.3-58 (here 7.3-65)" for each version in the texts `theirs` that differs from that in `ours`.
version_changes <- function(theirs, ours) {
  their_versions <- read_versions(theirs)
  our_versions <- read_versions(ours)[names(their_versions)]
  phrases <- paste0(names(their_versions), " ", their_versions, " (here ", our_versions, ")")
  phrases[which(their_versions != our_versions)]
}

# One string for each package in the `texts`, which lists its versions if it has several. It is NULL if none is known.
joined_versions <- function(texts) {
  versions <- read_versions(texts)
  if (length(versions) == 0L) {
    return(NULL)
  }
  packages <- factor(names(versions), unique(names(versions)))
  vapply(split(versions, packages), toString, "")
}

# The packages that pkgload's load_all() has loaded, each after those that it imports. This package is left out, since
# workers compare its version.
source_packages <- function() {
  if (!isNamespaceLoaded("pkgload")) {
    return(character())
  }
  packages <- Filter(pkgload::is_dev_package, setdiff(loadedNamespaces(), "rstreamrs"))
  after_imports <- function(package) {
    imported <- intersect(names(getNamespaceImports(package)), packages)
    c(unlist(lapply(imported, after_imports)), package)
  }
  unique(as.character(unlist(lapply(packages, after_imports))))
}
