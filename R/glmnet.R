# What a script written for glmnet needs, beyond the arguments that we share.

# Methods, and not a second element, so that a saved fit is not stored twice.
#' @export
`$.cv.ppads` <- function(x, name) {
  if (identical(name, "glmnet.fit")) x[["fit"]] else NextMethod()
}

#' @export
`[[.cv.ppads` <- function(x, i, ...) {
  if (identical(i, "glmnet.fit")) x[["fit"]] else NextMethod()
}

#' What to tell those who bring arguments from glmnet or ncvreg
#'
#' @param given A character vector: the names of unknown arguments.
#' @return Sentences in one string, each after a space.
#' @noRd
foreign_advice <- function(given) {
  lacking <- intersect(given, arguments_without_counterpart)
  paste(collapse = " ", c(
    "", unique(counterparts[names(counterparts) %in% given]),
    if (length(lacking)) {
      paste0("ppads has no counterpart of ", quoted(lacking, "`"), ".")
    }
  ))
}

counterparts <- c(
  gamma = paste(
    "The concavity of SCAD and MCP is `a`. A relaxed fit with `gamma = 0` is",
    "`refit = TRUE`."
  ),
  lambda = "`coef()` and `predict()` take their lambdas as `s`.",
  max.iter = "The limit on iterations is `control = ppads_control(maxit = )`.",
  nfold = "The number of folds is `nfolds`.",
  parallel = paste(
    "The folds always run in parallel, on the threads of",
    "`control = ppads_control(threads = )`."
  ),
  pmax = "To limit the size of the models, use `dfmax`.",
  relax = "To refit the selected variables unshrunken, use `refit = TRUE`.",
  thresh = "The tolerance is `control = ppads_control(tol = )`.",
  trace.it = "For a progress bar, use `control = ppads_control(progress = )`."
)

arguments_without_counterpart <- c(
  "alignment", "grouped", "lower.limits", "standardize.response",
  "type.gaussian", "type.logistic", "type.multinomial", "upper.limits"
)
