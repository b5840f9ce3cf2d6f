# These jobs are for the cluster that cluster.sh starts, and never for a real one.
if (!"ClusterName=rstreamrs" %in% readLines(Sys.getenv("SLURM_CONF", nullfile()))) stop("Use `make test-slurm`.")

# Runs a line of shell that calls sbatch, and returns the job's number.
submit <- function(command) {
  reply <- system(command, intern = TRUE)
  stopifnot(startsWith(reply, "Submitted batch job "))
  sub(".* ", "", reply)
}

job_states <- function(job = NULL) {
  only <- if (!is.null(job)) c("--jobs", job)
  system2("squeue", c("--noheader", "--array", "--states=all", "--format=%T", only), stdout = TRUE)
}

await <- function(condition) {
  deadline <- Sys.time() + 300
  while (!condition()) {
    if (Sys.time() > deadline) stop("Waited in vain for ", deparse1(body(condition)))
    Sys.sleep(0.2)
  }
}

final_states <- function(job = NULL) {
  await(function() !any(job_states(job) %in% c("PENDING", "CONFIGURING", "RUNNING", "COMPLETING")))
  job_states(job)
}

# What the jobs of this folder printed, to explain a failure.
job_output <- function() paste(unlist(lapply(dir(pattern = "^slurm-.*[.]out$"), readLines)), collapse = "\n")

has_results <- function(folder) {
  file.exists(file.path(folder, "study.rsck")) && length(rstreamrs::rstream.partial(folder)$finished) > 0
}
