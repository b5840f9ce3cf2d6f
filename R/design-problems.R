# Counts the runs of a study that have failed or warned. `rows` is always as from identify_runs().

# Returns how many runs of each scenario have a text in the column `name`, which is "error" or "warnings".
count_troubled_runs <- function(object, rows, name) {
  troubled <- which(!is.na(trouble_texts(object, name)))
  once_a_run <- troubled[!duplicated(rows$run[troubled])]
  tabulate(rows$scenario[once_a_run], nbins = max(0L, rows$scenario))
}

# Returns the table `problems` of a summary. `scenarios` has the design's columns, with a row for each scenario.
#
# Within a scenario the errors come before the warnings, and the most frequent text first.
problem_table <- function(object, rows, scenarios) {
  found <- join_columns(list(
    row_problems(object, rows, "error", type = "error", split = as.list),
    row_problems(object, rows, "warnings", type = "warning", split = split_warnings)
  ))
  found$text <- without_varying_numbers(found$text)
  scenario <- rows$scenario[found$row]
  problem <- row_groups(list(scenario, found$type, found$text), length(scenario))
  is_new_in_run <- !duplicated(row_groups(list(problem, rows$run[found$row]), length(problem)))
  runs <- tabulate(problem[is_new_in_run])[problem]

  shown <- which(!duplicated(problem))
  shown <- shown[order(scenario[shown], found$type[shown] != "error", -runs[shown])]
  figures <- list(type = found$type[shown], text = found$text[shown], runs = runs[shown])
  scenarios <- with_names_other_than(scenarios, names(figures))
  list2DF(c(pick_rows(scenarios, scenario[shown]), figures))
}

# Returns the `row`, `type` and `text` of each problem in the column `name`. `split` turns the column's texts into a
# list, with the problems that each of them holds.
row_problems <- function(object, rows, name, type, split) {
  texts <- trouble_texts(object, name)
  troubled <- which(!is.na(texts))
  distinct <- unique(texts[troubled])
  problems <- split(distinct)[match(texts[troubled], distinct)]
  row <- rep(troubled, lengths(problems))
  list(row = row, type = rep(type, length(row)), text = as.character(unlist(problems)))
}

# Splits each text from the column `warnings` into its lines. An indented line stays with the one before, since it goes
# on with the same warning, as in lme4's "Model is nearly unidentifiable\n - Rescale variables?".
split_warnings <- function(texts) {
  # A warning need not be valid text. The added line break keeps an empty one from being lost.
  ended <- paste0(texts, "\n", recycle0 = TRUE)
  lines <- strsplit(ended, "\n(?![ \t])", perl = TRUE, useBytes = TRUE)
  .mapply(`Encoding<-`, list(lines, Encoding(ended)), NULL)
}

# Puts "#" for the decimal numbers in `texts` of which more than five differ only in those. Otherwise each of lme4's
# warnings "Model failed to converge with max|grad| = 0.00231" would be a cause of its own.
without_varying_numbers <- function(texts) {
  distinct <- unique(texts)
  decimal <- "-?[0-9]+([.][0-9]+(e[-+]?[0-9]+)?|e-[0-9]+)"
  patterns <- gsub(decimal, "#", distinct, perl = TRUE, useBytes = TRUE)
  if (length(distinct) > 0L) Encoding(patterns) <- Encoding(distinct)
  pattern <- number_values(patterns)
  has_many_variants <- tabulate(pattern)[pattern] > 5L
  replace(distinct, has_many_variants, patterns[has_many_variants])[match(texts, distinct)]
}
