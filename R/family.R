# The engine owns each family's loss. What R needs to check a response, and to
# name, predict and print, is in a list of:
#
# name, label  Its name as an argument, and in a heading.
# linear       Whether it is the linear model.
# response     function(y, n, what): a list, as from check_response().
# flaw         function(y): why these rows cannot be fitted, or NULL.
# strata       function(y): the groups that random folds balance.
# mean         function(eta): what predict() gives as the response.
# misfit       function(deviance, n): the first term of HBIC.
# constant     function(y, weights, trials): the part of the log-likelihood that
#              no coefficient changes.
# log_lik      function(deviance, n): the rest of it.
# dispersions  How many parameters it has beside the coefficients.
# measures     Names in cv_measures. The first is the default.

#' @param name A string from `check_family()`.
#' @noRd
model_family <- function(name) {
  switch(name,
    gaussian = gaussian_family(),
    binomial = binomial_family(),
    poisson = poisson_family()
  )
}

family_links <- c(gaussian = "identity", binomial = "logit", poisson = "log")

#' The name of a family, given in any of the forms that `glm()` takes
#'
#' @param family Any object.
#' @noRd
check_family <- function(family) {
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(condition) family)
  }
  if (!inherits(family, "family")) {
    return(check_choice(family, "family", names(family_links)))
  }
  name <- check_choice(family$family, "family", names(family_links))
  if (!identical(family$link, family_links[[name]])) {
    refuse(
      "`family` \"", name, "\" is fitted only with the ", family_links[[name]],
      " link, not ", described(family$link), "."
    )
  }
  name
}

#' What the families with a known dispersion have in common
#'
#' @param ... The other elements of a family.
#' @noRd
likelihood_family <- function(...) {
  list(
    ...,
    linear = FALSE,
    misfit = function(deviance, n) deviance / n,
    log_lik = function(deviance, n) -deviance / 2,
    dispersions = 0
  )
}

#' `y * log(y)`, which is 0 at 0
#'
#' @param y A double vector, at least 0.
#' @noRd
times_log <- function(y) y * log(y + (y == 0))
