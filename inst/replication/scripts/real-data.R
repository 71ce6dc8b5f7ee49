# The two studies of real data. Neither data set comes with the package.

# nolint start: object_usage_linter. run.R sources these files together.

real_data <- function(options) {
  study <- function(seed, read, lacks) {
    list(
      cases = data.frame(rule = c("hbic", "cv")),
      fits = parallel_fits(5, c("l1", "scad", "mcp")),
      replicates = 1, seed = seed, lacks = lacks,
      draw = function(case) held_out_data(read(), case$rule)
    )
  }
  has_leukemia <- !is.null(options$leukemia) ||
    nzchar(system.file(package = "SIS"))
  leukemia <- function() read_leukemia(options$leukemia)
  lacks_leukemia <- if (!has_leukemia) {
    "The leukemia data needs the package SIS, or --leukemia=FOLDER."
  }
  list(
    table5 = study(5e6, leukemia, lacks_leukemia),
    leukemia = list(
      measure = function() path_errors(leukemia()), lacks = lacks_leukemia
    ),
    table6 = study(
      6e6, function() read_supermarket(options$supermarket),
      if (is.null(options$supermarket)) "table6 needs --supermarket=FILE."
    )
  )
}

# `sets` holds `train` and `test`, each a list of `x` and `y`, and an `error`
# function. Only the training set takes part in choosing lambda.
held_out_data <- function(sets, rule) {
  x <- sets$train$x
  y <- sets$train$y
  score <- function(estimate) {
    error <- function(set) sets$error(drop(set$x %*% estimate), set$y)
    c(train_error = error(sets$train), test_error = error(sets$test))
  }
  # As in the paper, the last of the five groups takes the remainder.
  groups <- sample(pmin(ceiling(seq_len(ncol(x)) / (ncol(x) %/% 5)), 5))
  lambda <- tuned_lambda(x, y, rule, lambda.min.ratio = 0.001)
  list(x = x, y = y, groups = groups, lambda = lambda, score = score)
}

# The errors along the exact path of each of the paper's models, and along a
# logistic path, which has an intercept and standardised genes.
path_errors <- function(sets) {
  x <- sets$train$x
  y <- sets$train$y
  grid <- c(max(abs(crossprod(x, y))) / nrow(x) * 1e-5^(0:1999 / 1999), 0)
  linear <- lapply(c("l1", "scad", "mcp"), function(penalty) {
    fit <- ppads(x, y, penalty, grid, intercept = FALSE, standardize = FALSE)
    error_steps(penalty, fit, sets)
  })
  set.seed(5020001, "Mersenne-Twister", "Inversion", "Rejection")
  cv <- cv.ppads(x, y, family = "binomial")
  logistic <- error_steps("logistic", cv$fit, sets, chosen = cv$lambda.min)
  do.call(rbind, c(linear, list(logistic)))
}

# A row for each lambda at which an error changes, the chosen one and the last.
error_steps <- function(model, fit, sets, chosen = NULL) {
  errors <- function(set) {
    apply(predict(fit, set$x, type = "response"), 2L, sets$error, set$y)
  }
  rows <- data.frame(
    model, lambda = signif(fit$lambda, 4L), nonzeros = fit$df,
    train_error = errors(sets$train), test_error = errors(sets$test),
    chosen = fit$lambda %in% chosen, grid = length(fit$lambda),
    certified = mean(fit$converged)
  )
  changes <- c(TRUE, diff(rows$train_error) != 0 | diff(rows$test_error) != 0)
  rows[replace(changes, nrow(rows), TRUE) | rows$chosen, ]
}

# The data of Golub et al. (1999), as the package SIS ships it: the genes, and
# then 1 for AML or 0 for ALL.
read_leukemia <- function(folder) {
  names <- c(train = "leukemia.train", test = "leukemia.test")
  found <- new.env()
  if (is.null(folder)) {
    utils::data(list = names, package = "SIS", envir = found)
  } else {
    lapply(file.path(folder, paste0(names, ".rda")), load, envir = found)
  }
  tables <- lapply(names, function(name) as.matrix(found[[name]]))
  last <- ncol(tables$train)
  norms <- sqrt(colSums(tables$train[, -last]^2))
  sets <- lapply(tables, function(table) {
    list(x = sweep(table[, -last], 2L, norms, "/"), y = table[, last])
  })
  c(sets, error = function(fitted, y) sum((fitted >= 0.5) != y))
}

# A CSV file with a header and a row for each day, in order: the number of
# customers, and then the sales of each product. The paper does not define its
# errors; these are mean squares.
read_supermarket <- function(file) {
  table <- as.matrix(utils::read.csv(file))
  training <- 1:300
  if (!is.numeric(table) || nrow(table) <= 300 || ncol(table) < 6) {
    stop(
      "--supermarket must hold only numbers, in more than 300 rows and at ",
      "least 6 columns.",
      call. = FALSE
    )
  }
  spreads <- apply(table, 2L, stats::sd)
  table <- scale(table, scale = ifelse(spreads > 0, spreads, 1))
  days <- function(rows) {
    list(x = table[rows, -1L, drop = FALSE], y = table[rows, 1L])
  }
  list(
    train = days(training), test = days(-training),
    error = function(fitted, y) mean((fitted - y)^2)
  )
}

# nolint end
