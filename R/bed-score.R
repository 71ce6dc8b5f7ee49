# The genetic score: what the variants alone add to the linear predictor.

#' @param fit A fit.
#' @param type,newoffset As in `predict.ppads()`.
#' @noRd
check_genetic_score <- function(fit, type, newoffset) {
  if (is.null(fit$variants)) {
    refuse("`covariates = FALSE` needs a fit to genotypes from `ppads_bed()`.")
  }
  is_rescaled <- type == "class" ||
    type == "response" && !model_family(fit$family)$linear
  if (is_rescaled || !is.null(newoffset)) {
    refuse(
      "`covariates = FALSE` gives the genetic score, which is only a part of ",
      "the linear predictor. Leave out ",
      if (is_rescaled) "`type`." else "`newoffset`."
    )
  }
}

#' Models without their intercept and covariates
#'
#' @inheritParams check_genetic_score
#' @param models A list of its models.
#' @noRd
genetic_models <- function(fit, models) {
  is_variant <- !is.na(fit$variants$allele[models$columns])
  list(
    a0 = numeric(length(models$a0)), columns = models$columns[is_variant],
    beta = models$beta[is_variant, , drop = FALSE]
  )
}

#' A matrix of scores, from predictors that need not have the covariates
#'
#' @inheritParams check_genetic_score
#' @param models A list from `genetic_models()`.
#' @param newx Any object.
#' @noRd
genetic_scores <- function(fit, models, newx) {
  width <- if (length(dim(newx)) == 2L) ncol(newx) else length(newx)
  has_names <- length(dim(newx)) == 2L && !is.null(colnames(newx))
  if (!has_variants(newx) && (has_names || width != fit$dim[2L])) {
    variants <- which(!is.na(fit$variants$allele))
    fit$beta <- fit$beta[variants, , drop = FALSE]
    fit$dim[2L] <- length(variants)
    models$columns <- match(models$columns, variants)
  }
  new_predictions(fit, models, newx)
}
