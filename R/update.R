# The methods through which stats::update() refits a model.

# update() evaluates this call, also where the package is not attached.
#' @export
getCall.ppads <- function(x, ...) {
  call <- x$call
  call[[1L]] <- call("::", as.name("ppads"), call[[1L]])
  call
}

#' @export
getCall.cv.ppads <- getCall.ppads

# A formula that let go of its environment takes that of the new formula, whose
# local variables would otherwise be looked for at the top level.
#' @export
update.ppads <- function(object, formula., ...) { # nolint: object_name_linter.
  call <- match.call()
  if (!missing(formula.) && inherits(formula., "formula")) {
    object <- with_formula_environment(object, environment(formula.))
    call$formula. <- formula.
  }
  call[[1L]] <- quote(stats::update.default)
  call$object <- object
  eval(call, parent.frame())
}

#' @export
update.cv.ppads <- update.ppads

#' @param object A fit, cross-validated or not.
#' @param env An environment.
#' @noRd
with_formula_environment <- function(object, env) {
  if (inherits(object, "cv.ppads")) {
    object$fit <- with_formula_environment(object$fit, env)
  } else if (isTRUE(object$coding$detached)) {
    environment(object$coding$formula) <- env
  }
  object
}

#' @export
formula.ppads <- function(x, ...) {
  if (is.null(x$coding)) refuse("This model was not fitted with a formula.")
  formula <- x$coding$formula
  if (length(x$coding$dot) > max_dot_columns) {
    return(structure(formula, class = c("ppads_wide_formula", "formula")))
  }
  if (length(x$coding$dot)) {
    sum <- Reduce(function(a, b) call("+", a, b), lapply(x$coding$dot, as.name))
    formula[[3L]] <- with_dot(formula[[3L]], call("(", sum))
  }
  formula
}

# update.formula() calls terms(), which takes minutes on 10,000 columns.
#' @method update ppads_wide_formula
#' @export
update.ppads_wide_formula <- function(object, new, ...) {
  class(object) <- "formula"
  new <- stats::as.formula(new)
  response <- object[[2L]]
  if (length(new) == 3L) object[[2L]] <- with_dot(new[[2L]], response)
  # The old response must not turn into a predictor.
  dropped <- lapply(setdiff(all.vars(response), all.vars(object)), as.name)
  predictors <- Reduce(function(a, b) call("-", a, b), dropped, object[[3L]])
  object[[3L]] <- with_dot(new[[length(new)]], predictors)
  object
}

#' @export
formula.cv.ppads <- function(x, ...) formula(x$fit)
