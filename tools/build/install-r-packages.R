# Installs the named packages into .build/library, on systems without apt.

wanted <- commandArgs(TRUE)
if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) chooseCRANmirror(ind = 1)
setRepositories(ind = 1:2)
install.packages(wanted, lib = file.path(".build", "library"))

failed <- setdiff(wanted, rownames(installed.packages(c(.libPaths(), ".build/library"))))
if (length(failed) > 0) stop("These packages could not be installed: ", toString(failed))
