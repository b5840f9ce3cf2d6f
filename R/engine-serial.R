# This process as the only worker. See engine-choose.R for the interface.

serial_workers <- function(runs) {
  reply <- NULL
  list(
    size = 1L,
    start = function(slot, job) reply <<- run_job(job),
    collect = function(busy) list(slot = 1L, reply = reply),
    close = function(busy) NULL
  )
}
