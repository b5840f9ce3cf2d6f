# What `run.verify` tells the user. run-verify.R describes a finding and a verifier.

# `verb` says how the run had its first value, and `advice` is NULL or says what to do.
finding_text <- function(finding, study, verb, advice) {
  what <- paste0(
    study$plan$label(finding$run), " does not reproduce: `", finding$part, "` ", verb, " ", finding$was,
    ", but is ", finding$now, " when it is computed again ", where_computed(finding$obstacle), "."
  )
  has_own_workers <- study$engine$where == "remote" && !study$engine$sends_globals
  causes <- if (!is.null(finding$error) && has_own_workers) {
    "The check has only what is in your session, and lacks what you have set up on your workers alone."
  } else if (finding$is_slight) {
    paste(
      "The results differ only in their last digits.",
      "The usual causes are another processor or BLAS library, and compiled code that adds in no fixed order."
    )
  } else {
    paste(
      "The usual causes are a file, a package or an environment variable that has changed,",
      "state that runs share, a generator other than R's, a reading of the clock,",
      "and a variable that was not sent, since the code puts its name together."
    )
  }
  paste(c(what, causes, advice, "See `?rstream.verification`."), collapse = " ")
}

# For a check of some `runs` that an `error` has ended.
unverified_text <- function(error, runs) {
  paste("`run.verify` could not check the", paste0(runs, "."), condition_text(error))
}

# The fields of the condition: those that name the run, and the `part` of its result.
finding_fields <- function(finding, study) {
  c(study$plan$identify(finding$run), list(part = finding$part))
}

success_text <- function(verifier) {
  count <- verifier$reproduced
  runs <- if (count == 1) "1 run reproduces" else paste(plain_number(count), "runs reproduce")
  sentences <- c(
    paste0("Verified: ", runs, " ", where_computed(verifier$obstacle), "."),
    parts_note("Passed over as times or ids", verifier$times),
    parts_note("Not compared, as external pointers", verifier$pointers)
  )
  paste(sentences, collapse = " ")
}

# A sentence with this `opening` that names the first few `parts`, or NULL if there are none.
parts_note <- function(opening, parts) {
  if (length(parts) == 0L) {
    return(NULL)
  }
  paste0(opening, ": ", ticked(utils::head(parts, 3L)), if (length(parts) > 3L) " and others", ".")
}

where_computed <- function(obstacle) {
  if (is.null(obstacle)) "in a new R process" else paste("in this R process, since", obstacle)
}
