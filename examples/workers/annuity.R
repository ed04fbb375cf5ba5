# The annuity model as a worker: mlmc run --worker "Rscript annuity.R" --var 0.95
library(jsonlite)

send <- function(message) {
  # Without digits = NA, toJSON rounds to four decimals.
  writeLines(toJSON(message, auto_unbox = TRUE, digits = NA))
  flush(stdout())
}

send(list(protocol = 1, name = "annuity-r", outerDimension = 1, maxPaths = 1e6))

input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  request <- fromJSON(line)
  set.seed(request$seed32) # The 53 bits of request$seed are too many for R.
  fund <- 100 * exp(0.07 + 0.2 * request$outer[, 1])

  # Arrays fill by columns, so fund is recycled along the first dimension: the rows.
  size <- c(length(fund), request$blocks, request$paths)
  normals <- array(rnorm(prod(size)), size)
  losses <- exp(-0.25) * pmax(110 - fund * exp(0.02 + 0.6 * normals), 0)
  send(list(id = request$id, means = rowMeans(losses, dims = 2)))
}
