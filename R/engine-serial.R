# This process as the only worker. See engine-choose.R for the interface.

serial_workers <- function(work) {
  reply <- NULL
  list(
    size = function() 1L,
    start = function(slot, request) reply <<- work(request),
    collect = function(busy) list(slot = 1L, reply = reply),
    close = function(busy, farewell) NULL
  )
}
