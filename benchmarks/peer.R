# mgcv's nearest relatives of the Gamma and Bernoulli stages. Prints the CPU seconds of each repeat.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
days <- read.csv(arguments[1])
wet <- days[days$amount > 0, ]
effects <- ~ s(x, y, bs = "gp", k = 30) + s(week, bs = "cc", k = 20)
year <- list(week = c(0.5, 52.5))

stage <- function(response, family, data) {
  formula <- reformulate(attr(terms(effects), "term.labels"), response)
  bam(formula, family = family, data = data, knots = year, discrete = TRUE, nthreads = 1)
}

for (repetition in seq_len(as.integer(arguments[2]))) {
  spent <- system.time({
    stage("amount", Gamma(link = "log"), wet)
    stage("exceeds", binomial(), days)
  })
  cat(spent[["user.self"]] + spent[["sys.self"]], "\n")
}
