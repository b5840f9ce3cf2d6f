# callr would else take the signals by which parallel learns that a fork has ended.
withr::local_envvar(PROCESSX_NOTIFY_OLD_SIGCHLD = "true", .local_envir = teardown_env())
