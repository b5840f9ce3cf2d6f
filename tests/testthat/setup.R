# callr would else take the signals by which parallel learns that a fork has ended.
withr::local_envvar(PROCESSX_NOTIFY_OLD_SIGCHLD = "true", .local_envir = teardown_env())

# Workers and new sessions load the installed package. Under devtools::test() there is none, or an old one, so they get
# these sources in a library of their own.
if (isNamespaceLoaded("pkgload") && pkgload::is_dev_package("rstreamrs")) {
  local({
    library <- withr::local_tempdir(.local_envir = teardown_env())
    callr::rcmd("INSTALL", c("-l", library, getNamespaceInfo("rstreamrs", "path")), fail_on_status = TRUE)
    withr::local_libpaths(library, "prefix", .local_envir = teardown_env())
    withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), .local_envir = teardown_env())
  })
}
