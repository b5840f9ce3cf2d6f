# This process as the only worker. See engine-choose.R for the interface.

serial_workers <- function(work) {
  reply <- NULL
  list(
    size = 1L,
    start = function(slot, job) reply <<- work(job),
    collect = function(busy, overdue) list(slot = 1L, reply = reply),
    close = function(busy) NULL
  )
}
